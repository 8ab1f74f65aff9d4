package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"unicode/utf16"

	"github.com/richardlehane/mscfb"
	"golang.org/x/text/encoding/charmap"
)

const compoundMagic = "\xD0\xCF\x11\xE0"

// The records of Excel 5 to 2003 that bear on a cell's value, as [MS-XLS] numbers them.
const (
	recordFormula    = 0x0006
	recordEOF        = 0x000A
	recordDate1904   = 0x0022
	recordFilePass   = 0x002F
	recordContinue   = 0x003C
	recordBoundSheet = 0x0085
	recordMulRK      = 0x00BD
	recordRString    = 0x00D6
	recordSST        = 0x00FC
	recordLabelSST   = 0x00FD
	recordNumber     = 0x0203
	recordLabel      = 0x0204
	recordString     = 0x0207
	recordRK         = 0x027E
	recordBOF        = 0x0809
)

var (
	errOldWorkbook = errors.New("this .xls workbook is damaged, or older than Excel 5; open it and use Save As to make an .xlsx workbook or a CSV file")
	errPassword    = errors.New("the workbook has a password; open it and use Save As to make a copy with no password")
)

// oldWorkbook is an .xls file: a stream of records in a compound file.
type oldWorkbook struct {
	stream []byte
	// unicode is set from Excel 97 on.
	unicode, since1904 bool
	names, shared      []string
	offsets            []int
}

func openOldWorkbook(data []byte) (book Book, err error) {
	defer survive(&err, errOldWorkbook)
	w := &oldWorkbook{}
	if w.stream, err = workbookStream(data); err != nil {
		return nil, err
	}
	err = w.records(0, func(kind uint16, r *fields) error {
		switch kind {
		case recordBOF:
			w.unicode = r.uint16() >= 0x0600
		case recordFilePass:
			return errPassword
		case recordDate1904:
			w.since1904 = r.uint16() == 1
		case recordBoundSheet:
			offset, state := r.uint32(), r.take(2)
			if name := r.text(int(r.take(1)[0]), w.unicode); state[1] == 0 { // not a chart or a macro
				w.names, w.offsets = append(w.names, name), append(w.offsets, offset)
			}
		case recordSST:
			for r.take(8); !r.done(); {
				w.shared = append(w.shared, textCell(r.text(int(r.uint16()), true)))
			}
		}
		return nil
	})
	if err == nil && (len(w.names) == 0 || len(w.names) > maxMembers) {
		err = errOldWorkbook
	}
	return w, err
}

func workbookStream(data []byte) ([]byte, error) {
	// The container's reader allots memory by the counts in the header, so they must fit the file.
	const smallestSector = 512
	for _, at := range [...]int{40, 44, 64, 72} {
		if len(data) < smallestSector || int(binary.LittleEndian.Uint32(data[at:])) > len(data)/smallestSector {
			return nil, errOldWorkbook
		}
	}
	container, err := mscfb.New(bytes.NewReader(data))
	if err != nil {
		return nil, errOldWorkbook
	}
	var found *mscfb.File
	for _, entry := range container.File {
		switch {
		case entry.Name == "EncryptedPackage":
			return nil, errPassword
		case len(entry.Path) == 0 && (entry.Name == "Workbook" || entry.Name == "Book" && found == nil):
			found = entry
		}
	}
	if found == nil || found.Size < 0 || found.Size > int64(len(data)) {
		return nil, errOldWorkbook
	}
	stream := make([]byte, found.Size)
	if _, err := io.ReadFull(found, stream); err != nil {
		return nil, errOldWorkbook
	}
	return stream, nil
}

// records visits those of the part that starts at an offset, but not those of the charts in it.
func (w *oldWorkbook) records(at int, visit func(kind uint16, r *fields) error) error {
	header := func() (kind uint16, size int) {
		if at+4 > len(w.stream) {
			return 0, len(w.stream)
		}
		return binary.LittleEndian.Uint16(w.stream[at:]), int(binary.LittleEndian.Uint16(w.stream[at+2:]))
	}
	for depth := 0; ; {
		kind, size := header()
		r := &fields{}
		for next := uint16(recordContinue); next == recordContinue; next, size = header() {
			if at += 4 + size; at > len(w.stream) {
				return errOldWorkbook
			}
			r.pieces = append(r.pieces, w.stream[at-size:at])
		}
		if kind == recordBOF {
			depth++
		}
		if depth == 1 {
			if err := visit(kind, r); err != nil {
				return err
			}
		}
		if depth == 0 || r.short {
			return errOldWorkbook
		}
		if kind == recordEOF {
			if depth--; depth == 0 {
				return nil
			}
		}
	}
}

func (w *oldWorkbook) Sheets() []string { return w.names }

func (w *oldWorkbook) Close() {}

func (w *oldWorkbook) Read(name string, limit int) (*Sheet, error) {
	const columns = 256
	rows, cells := map[int][]string{}, 0
	var row, column int
	errEnough := errors.New("enough rows")
	set := func(r *fields, cell string) {
		if r.short = r.short || column >= columns; !r.short && cell != "" {
			more := max(column+1-len(rows[row]), 0)
			rows[row], cells = append(rows[row], make([]string, more)...), cells+more
			rows[row][column] = cell
		}
	}
	err := w.records(w.offsets[slices.Index(w.names, name)], func(kind uint16, r *fields) error {
		switch kind {
		case recordString: // the text that the formula before it gave
			set(r, textCell(r.text(int(r.uint16()), w.unicode)))
		case recordNumber, recordRK, recordMulRK, recordLabelSST, recordLabel, recordRString, recordFormula:
			if row, column = int(r.uint16()), int(r.uint16()); kind != recordMulRK {
				r.take(2) // its format
				set(r, w.cell(kind, r))
			}
			for ; kind == recordMulRK && len(r.pieces[0]) >= 6; column++ {
				r.take(2)
				set(r, w.cell(recordRK, r))
			}
		}
		if limit > 0 && len(rows) > limit || cells > maxCells {
			return errEnough
		}
		return nil
	})
	if err != nil && !errors.Is(err, errEnough) {
		return nil, err
	}
	sheet := &Sheet{Since1904: w.since1904}
	for _, row := range slices.Sorted(maps.Keys(rows)) {
		if err := sheet.add(Row{Line: row + 1, Cells: rows[row]}); err != nil {
			return nil, err
		}
	}
	return sheet, nil
}

func (w *oldWorkbook) cell(kind uint16, r *fields) string {
	var value float64
	switch kind {
	case recordLabel, recordRString:
		return textCell(r.text(int(r.uint16()), w.unicode))
	case recordLabelSST:
		if i := r.uint32(); i < len(w.shared) {
			return w.shared[i]
		}
		r.short = true
		return ""
	case recordRK:
		// Thirty bits hold an integer or the top of a float, and two say which, and whether in hundredths.
		bits := uint32(r.uint32())
		if value = math.Float64frombits(uint64(bits&^3) << 32); bits&2 != 0 {
			value = float64(int32(bits) >> 2)
		}
		if bits&1 != 0 {
			value /= 100
		}
	default:
		value = math.Float64frombits(binary.LittleEndian.Uint64(r.take(8)))
	}
	// A formula's result that is no number is stored as a NaN.
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return ""
	}
	if size := math.Abs(value); size > 1e15 || size < 1e-9 {
		return strconv.FormatFloat(value, 'g', -1, 64)
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

// fields reads a record with its continuations. Past its end it gives zeros, and sets short.
type fields struct {
	pieces [][]byte
	short  bool
}

func (r *fields) done() bool {
	for len(r.pieces) > 1 && len(r.pieces[0]) == 0 {
		r.pieces = r.pieces[1:]
	}
	return r.short || len(r.pieces[0]) == 0
}

// take returns up to eight bytes, and skips any more.
func (r *fields) take(n int) []byte {
	var taken [8]byte
	for filled := 0; n > 0; {
		if r.done() {
			r.short = true
			break
		}
		piece := r.pieces[0][:min(n, len(r.pieces[0]))]
		filled += copy(taken[filled:], piece)
		r.pieces[0], n = r.pieces[0][len(piece):], n-len(piece)
	}
	return taken[:]
}

func (r *fields) uint16() uint16 { return binary.LittleEndian.Uint16(r.take(2)) }

func (r *fields) uint32() int { return int(binary.LittleEndian.Uint32(r.take(4))) }

// text reads a string of n characters. Where it runs into a continuation, a byte says again
// whether they take one byte each or two.
func (r *fields) text(n int, unicode bool) string {
	const wide, phonetic, rich = 1, 4, 8
	var flags byte
	after := 0
	if unicode && (n > 0 || !r.done()) {
		flags = r.take(1)[0]
	}
	if flags&rich != 0 {
		after += 4 * int(r.uint16())
	}
	if flags&phonetic != 0 {
		after += r.uint32()
	}
	var units []uint16
	for len(units) < n && !r.short {
		if unicode && len(r.pieces[0]) == 0 {
			flags = r.take(1)[0]
		}
		switch {
		case flags&wide != 0:
			units = append(units, r.uint16())
		case unicode:
			units = append(units, uint16(r.take(1)[0]))
		default:
			units = append(units, uint16(charmap.Windows1252.DecodeByte(r.take(1)[0])))
		}
	}
	r.take(after)
	return string(utf16.Decode(units))
}
