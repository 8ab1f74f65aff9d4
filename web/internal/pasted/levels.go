package pasted

import (
	"regexp"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// LevelOptions answer what a level table leaves open. All may be left out.
type LevelOptions struct {
	// Units holds the Name of a Unit, which overrules the heading.
	Units map[*Quantity]string
	// StorageColumn is the heading to use, where several hold a storage.
	StorageColumn string
	Mark          typed.Mark
}

// LevelSheet is a level table split into cells, whose columns and units are still to be chosen.
type LevelSheet struct {
	// headings is nil when there are none.
	headings []string
	rows     grid
	// mark is set when the separator rules out the other one.
	mark typed.Mark
}

var commaThenSpace = regexp.MustCompile(`(?m)^[ \d.+-]+, `)

// SplitLevels finds the table in text, between any titles above it and notes below.
func SplitLevels(text string) (*LevelSheet, error) {
	var best *LevelSheet
	mostNumbers := 0
	for _, separator := range "\t; ," {
		cells, err := splitCells(text, separator)
		if err != nil {
			return nil, err
		}
		isData := func(row []string) bool {
			return countFunc(row, isNumber) >= 2 && countFunc(row, isNumber)*2 > countFunc(row, isFilled)
		}
		count := countFunc(cells, isData)
		// "1, 2" splits at its spaces too, but into numbers that end in a comma.
		if count <= mostNumbers || (separator == ' ' && commaThenSpace.MatchString(text)) {
			continue
		}
		first, end := slices.IndexFunc(cells, isData), len(cells)
		// A last row with one bad cell is a mistake to report, not a note.
		for !slices.ContainsFunc(cells[end-1][:2], isNumber) && !isData(cells[end-1]) {
			end--
		}
		for first > 0 && slices.ContainsFunc(cells[first-1], isNumber) && countFunc(cells[first-1], isFilled) == countFunc(cells[first], isFilled) {
			first--
		}
		best, mostNumbers = &LevelSheet{headings: joinHeadings(cells[:first]), rows: cells[first:end]}, count
		if separator == ',' {
			best.mark = typed.Point
		}
		if separator == ' ' && best.headings != nil {
			best.headings = regroup(best.headings)
		}
	}
	if best == nil {
		return nil, typed.Errorf("There is no table here. Give one row for each level: the level, its storage and, if you have it, its area.")
	}
	return best, nil
}

func countFunc[T any](items []T, counts func(T) bool) (n int) {
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return n
}

// joinHeadings joins the last two rows of headings, such as names above units. Titles fill one cell.
func joinHeadings(above grid) []string {
	above = slices.DeleteFunc(slices.Clone(above), func(row []string) bool { return countFunc(row, isFilled) < 2 })
	var headings []string
	for _, column := range above[max(len(above)-2, 0):].transposed() {
		headings = append(headings, strings.TrimSpace(strings.Join(column, " ")))
	}
	return headings
}

// regroup puts a unit in brackets back with its name, in a table laid out by spaces.
func regroup(words []string) []string {
	var headings []string
	for _, word := range words {
		if len(headings) > 0 && strings.ContainsAny(word[:min(len(word), 1)], "([") {
			headings[len(headings)-1] += " " + word
		} else {
			headings = append(headings, word)
		}
	}
	return headings
}

// Headings returns those of the columns that hold a quantity.
func (s *LevelSheet) Headings(q *Quantity) []string {
	return slices.DeleteFunc(slices.Clone(s.headings), func(heading string) bool { return quantityOf(heading) != q })
}

// Table returns the rows in metres, hm³ and km², from the lowest level up.
func (s *LevelSheet) Table(options LevelOptions) (solver.LevelTable, error) {
	mark := options.Mark
	if mark == typed.Unknown {
		mark = typed.MarkShownBy(slices.Concat(s.rows...))
	}
	if mark == typed.Unknown {
		mark = s.mark
	}
	table := make(solver.LevelTable, len(s.rows))
	for place, q := range quantities {
		column, err := s.column(q, place, options)
		if err != nil {
			return nil, err
		}
		if column < 0 {
			continue
		}
		factor, err := s.factor(q, column, options)
		if err != nil {
			return nil, err
		}
		for i, row := range s.rows {
			if isMissing(row[column]) {
				return nil, typed.Errorf("Row %d has no %s.", i+1, q.Name)
			}
			value, err := typed.Number(row[column], mark)
			if err != nil {
				return nil, typed.Errorf("Row %d: %s", i+1, err)
			}
			if factor != 1 {
				value = typed.Round(value*factor, 12)
			}
			*[]*float64{&table[i].Level, &table[i].Storage, &table[i].Area}[place] = value
		}
	}
	if table[0].Level > table[len(table)-1].Level {
		slices.Reverse(table)
	}
	return table, nil
}

// column finds a quantity by its heading, or at its usual place. It gives -1 for a table with no areas.
func (s *LevelSheet) column(q *Quantity, place int, options LevelOptions) (int, error) {
	named := s.Headings(q)
	switch {
	case q == Storage && slices.Contains(named, options.StorageColumn):
		return slices.Index(s.headings, options.StorageColumn), nil
	case q == Storage && len(named) > 1:
		return 0, typed.Errorf("Several columns hold a storage: %s and %s. Choose below the one that your capacity is counted in.",
			typed.Quote(named[0]), typed.Quote(named[1]))
	case len(named) > 0:
		return slices.Index(s.headings, named[0]), nil
	}
	filled := func(column int) bool {
		return column < len(s.rows[0]) && slices.ContainsFunc(s.rows, func(row []string) bool { return isFilled(row[column]) })
	}
	unheaded := s.headings == nil || (place < len(s.headings) && quantityOf(s.headings[place]) == nil)
	switch {
	case s.headings == nil && filled(len(quantities)):
		return 0, typed.Errorf("There are more than three columns. Give them headings, or keep only the level, the storage and the area.")
	case unheaded && filled(place) && (q != Area || s.headings == nil || options.Units[Area] != ""):
		return place, nil
	case q == Area:
		return -1, nil
	}
	return 0, typed.Errorf("No column holds the %s. Head it with that word.", q.Name)
}

func (s *LevelSheet) factor(q *Quantity, column int, options LevelOptions) (float64, error) {
	if at := slices.IndexFunc(q.Units, func(u Unit) bool { return u.Name == options.Units[q] }); at >= 0 {
		return q.Units[at].factor, nil
	}
	if s.headings == nil {
		return q.Units[0].factor, nil
	}
	if u, ok := q.unitIn(s.headings[column]); ok {
		return u.factor, nil
	}
	return 0, typed.Errorf("The heading %s gives no unit that is known. Choose the unit of the %s below.", typed.Quote(s.headings[column]), q.Name)
}

// FormatLevels writes a table so that it is read back exactly.
func FormatLevels(table solver.LevelTable) string {
	if len(table) == 0 {
		return ""
	}
	columns := 2
	if slices.ContainsFunc(table, func(row solver.LevelRow) bool { return row.Area != 0 }) {
		columns = 3
	}
	lines := []string{strings.Join([]string{"Level (m)", "Storage (hm³)", "Area (km²)"}[:columns], "; ")}
	for _, row := range table {
		lines = append(lines, typed.FormatList([]float64{row.Level, row.Storage, row.Area}[:columns]))
	}
	return strings.Join(lines, "\n")
}
