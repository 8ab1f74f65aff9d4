package chart

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Table is a figure's data, with units in the column names.
type Table struct {
	Columns []string
	Rows    [][]Cell
}

// Cell holds Text, or Number when IsNumber is set. The zero Cell is empty.
type Cell struct {
	Text     string
	Number   float64
	IsNumber bool
}

// Num returns a cell that holds v, or an empty one if v is not finite.
func Num(v float64) Cell {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return Cell{}
	}
	return Cell{Number: v, IsNumber: true}
}

// Str returns a cell that holds text.
func Str(text string) Cell { return Cell{Text: text} }

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// Table returns the named series' data: a column each if they share their x, else a row per point.
func (f Figure) Table() Table {
	if f.Data != nil {
		return f.Data()
	}
	f = f.shown()
	columns := f.namedSeries()
	shared := len(columns) > 0
	for _, s := range columns {
		shared = shared && slices.EqualFunc(s.Points, columns[0].Points, func(a, b Point) bool { return a.X == b.X })
	}
	if !shared {
		t := Table{Columns: []string{"Series", f.X.column(), f.Y.column()}}
		for _, s := range columns {
			for _, p := range s.Points {
				if !math.IsNaN(p.Y) {
					t.Add(Str(s.Name), f.X.tick(p.X), f.Y.tick(p.Y))
				}
			}
		}
		return t
	}
	t := Table{Columns: []string{f.X.column()}}
	for _, s := range columns {
		t.Columns = append(t.Columns, Axis{Name: s.Name, Unit: f.Y.Unit}.column())
	}
	for i, p := range columns[0].Points {
		row := []Cell{f.X.tick(p.X)}
		for _, s := range columns {
			row = append(row, f.Y.tick(s.Points[i].Y))
		}
		t.Add(row...)
	}
	return t
}

// namedSeries lists what has a name, with a band as its two edges.
func (f Figure) namedSeries() []Series {
	var named []Series
	for _, s := range f.Series {
		switch {
		case s.Name == "":
		case s.Kind == area:
			ring := s.rings[0]
			high := slices.Clone(ring[len(ring)/2:])
			slices.Reverse(high)
			named = append(named, Series{Name: s.Name + ", low", Points: ring[:len(ring)/2]}, Series{Name: s.Name + ", high", Points: high})
		default:
			named = append(named, s)
		}
	}
	return named
}

func (a Axis) column() string {
	if a.Unit == Percent {
		return a.Name + " (0 to 1)"
	}
	return a.title()
}

// tick holds a position that is already in the axis's unit, or its label.
func (a Axis) tick(v float64) Cell {
	if i := int(v); float64(i) == v && i >= 0 && i < len(a.Labels) {
		return Str(a.Labels[i])
	}
	return Num(v)
}

// CSV writes the table in UTF-8, with the byte order mark that Excel needs to read "hm³".
func (t Table) CSV() []byte {
	out := bytes.NewBufferString("\ufeff")
	w := csv.NewWriter(out)
	var record []string
	for _, name := range t.Columns {
		record = append(record, inert(name))
	}
	_ = w.Write(record) // a buffer takes everything
	for _, row := range t.Rows {
		record = record[:0]
		for _, c := range row {
			if c.IsNumber {
				record = append(record, strconv.FormatFloat(c.Number, 'g', 12, 64))
			} else {
				record = append(record, inert(c.Text))
			}
		}
		_ = w.Write(record)
	}
	w.Flush()
	return out.Bytes()
}

// inert keeps a spreadsheet from running text as a formula.
func inert(text string) string {
	if start := strings.TrimLeft(text, " \t\r\n"); start != "" && strings.ContainsRune("=+-@", rune(start[0])) {
		return "'" + text
	}
	return text
}
