package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// MaxBytes is the most that the files of one reading may weigh together, packed or unpacked.
const MaxBytes = 60 << 20

const (
	maxMembers = 2000
	zipMagic   = "PK\x03\x04"
	gzipMagic  = "\x1F\x8B"
)

var (
	errUnpacked       = OverLimit("the files unpack to more than the size limit of %d MB; unpack the archive and choose fewer, or export a longer step", MaxBytes>>20)
	errDamagedArchive = errors.New("the archive is damaged; download it again")
)

// Member is a file in an archive. That of a .gz file has no name.
type Member struct {
	Name string
	open func() (io.ReadCloser, error)
}

// Members lists the files of a .zip or .gz archive by name. isArchive is false for any other
// file, and for the documents that are zipped inside, such as workbooks.
func Members(data []byte) (members []Member, isArchive bool, err error) {
	if bytes.HasPrefix(data, []byte(gzipMagic)) {
		return []Member{{open: func() (io.ReadCloser, error) { return gzip.NewReader(bytes.NewReader(data)) }}}, true, nil
	}
	archive := zipOf(data)
	if archive == nil || isDocument(archive) {
		return nil, false, nil
	}
	for _, part := range archive.File {
		name := strings.ToValidUTF8(part.Name, "?")
		// macOS adds hidden twins to what it packs.
		if strings.HasSuffix(name, "/") || strings.HasPrefix(path.Base(name), ".") || strings.HasPrefix(name, "__MACOSX/") {
			continue
		}
		if part.Flags&1 != 0 {
			return nil, true, errors.New("the archive has a password; unpack it first")
		}
		members = append(members, Member{name, part.Open})
	}
	switch {
	case len(members) == 0:
		return nil, true, errors.New("the archive is empty")
	case len(members) > maxMembers:
		return nil, true, OverLimit("the archive holds more than %d files, which is the limit", maxMembers)
	}
	slices.SortStableFunc(members, func(a, b Member) int { return strings.Compare(a.Name, b.Name) })
	return members, true, nil
}

func zipOf(data []byte) *zip.Reader {
	if !bytes.HasPrefix(data, []byte("PK")) {
		return nil
	}
	// Names that would leave a folder come with an error, but do no harm: nothing is written to disk.
	archive, _ := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	return archive
}

func isDocument(archive *zip.Reader) bool {
	return slices.ContainsFunc(archive.File, func(part *zip.File) bool {
		return slices.Contains([]string{"xl/workbook.xml", "[content_types].xml", "mimetype"}, strings.ToLower(part.Name))
	})
}

// Room is what the files of a reading have used of the limits on size.
type Room struct {
	bytes int
	// inWorkbooks counts what the workbooks in archives unpack to in their turn.
	inWorkbooks uint64
}

// Take counts a file that is not packed.
func (r *Room) Take(data []byte) error {
	if r.bytes += len(data); r.bytes > MaxBytes {
		return errUnpacked
	}
	return nil
}

// Unpack returns a member's content, and stops as soon as that is over the limit.
func (r *Room) Unpack(m Member) ([]byte, error) {
	source, err := m.open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, fmt.Errorf("%s is packed by a method that cannot be read; unpack the archive first", m.Name)
	} else if err != nil {
		return nil, errDamagedArchive
	}
	defer source.Close()
	data, err := io.ReadAll(io.LimitReader(source, int64(MaxBytes-r.bytes)+1))
	if err != nil {
		return nil, errDamagedArchive
	}
	if inner := zipOf(data); inner != nil && isDocument(inner) {
		if r.inWorkbooks += unpackedSize(inner); r.inWorkbooks > MaxUnpacked {
			return nil, errWorkbookTooLarge
		}
	}
	return data, r.Take(data)
}

// Memory estimates the most bytes that a file takes on its way to dated values. The factors were
// measured on narrow tables, which are the worst.
func Memory(data []byte) (total int64) {
	members, isArchive, _ := Members(data)
	if !isArchive {
		return memoryOfTable(data)
	}
	var room Room
	for _, m := range members {
		unpacked, err := room.Unpack(m)
		if err != nil { // some of its files may still be chosen
			return perTextByte * int64(min(room.bytes, MaxBytes))
		}
		total += memoryOfTable(unpacked)
	}
	return total
}

const perTextByte, perUnpackedByte = 30, 8

func memoryOfTable(data []byte) int64 {
	if archive := zipOf(data); archive != nil {
		if size := unpackedSize(archive); size <= MaxUnpacked {
			return perUnpackedByte * int64(size)
		}
		return 0 // it is refused unopened
	}
	// A table with a column for each hour or day takes a whole row for each of its cells.
	const wide, perRow = 24, 500
	cells := bytes.Count(data, []byte(",")) + bytes.Count(data, []byte(";")) + bytes.Count(data, []byte("\t"))
	if cells < wide*bytes.Count(data, []byte("\n")) {
		cells = 0
	}
	return max(perTextByte*int64(len(data)), perRow*int64(min(cells, maxRows)))
}
