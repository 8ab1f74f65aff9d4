package block

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/dates"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// grid is a rectangle of pasted cells. Blocks are sought with a column for each period, in the grid
// as it was pasted and in the grid turned.
type grid [][]Cell

// Cell is a text, and the line that it was on.
type Cell struct {
	Text string
	Line int
	// isNumber is false for a year such as 1999/00.
	isNumber bool
}

func newGrid(sheet *table.Sheet) (grid, error) {
	const mostCells = 500_000
	left, width := math.MaxInt, 0
	for _, row := range sheet.Rows {
		left = min(left, slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" }))
		width = max(width, len(row.Cells))
	}
	if len(sheet.Rows)*width > mostCells {
		return nil, table.OverLimit("a paste may hold up to %d cells; upload a longer record as a file", mostCells)
	}
	var g grid
	for _, row := range sheet.Rows {
		cells := make([]Cell, width-left)
		for c := range cells {
			cells[c] = Cell{row.Cell(left + c), row.Line, number.Is(row.Cell(left + c))}
		}
		g = append(g, cells)
	}
	if !slices.ContainsFunc(g, hasNumber) {
		return nil, errors.New("this holds no numbers; copy the cells from a spreadsheet, or put semicolons between values")
	}
	return g, nil
}

func (g grid) turned() grid {
	turned := make(grid, len(g[0]))
	for c := range turned {
		turned[c] = g.column(c)
	}
	return turned
}

func (g grid) column(c int) []Cell {
	cells := make([]Cell, len(g))
	for r, row := range g {
		cells[r] = row[c]
	}
	return cells
}

func hasNumber(cells []Cell) bool { return countNumbers(cells) > 0 }

func countNumbers(cells []Cell) (n int) {
	for _, cell := range cells {
		if cell.isNumber {
			n++
		}
	}
	return n
}

// filled lists the texts of the cells that have one.
func filled(cells []Cell) (texts []string) {
	for _, cell := range cells {
		if cell.Text != "" {
			texts = append(texts, cell.Text)
		}
	}
	return texts
}

// extent is the number of cells up to the last that is filled.
func extent(cells []Cell) int {
	n := len(cells)
	for n > 0 && cells[n-1].Text == "" {
		n--
	}
	return n
}

var (
	yearHeading = regexp.MustCompile(`^(?:\pL{2} ?)?(\d{4})(?:\.0| ?[-/–] ?(\d\d|\d{4}))?\*?$`)
	yearNames   = word.NewSet("year years yr wy année années an jahr år año ano anno jaar vuosi rok")
)

// headedYear reads 1999, WY1999, or 1999/00 for a year that starts in 1999. Other text gives 0.
func headedYear(text string) (year int, straddles bool) {
	m := yearHeading.FindStringSubmatch(text)
	if m == nil {
		return 0, false
	}
	year, _ = number.Whole(m[1])
	next, straddles := number.Whole(m[2])
	if !dates.IsYear(year) || straddles && next != year+1 && next != (year+1)%100 {
		return 0, false
	}
	return year, straddles
}

// yearsIn returns the years among the cells, or nil if they hold any other number.
func yearsIn(cells []Cell) (years []int) {
	for _, cell := range cells {
		if year, _ := headedYear(cell.Text); year != 0 {
			years = append(years, year)
		} else if cell.isNumber {
			return nil
		}
	}
	return years
}

// inStep is true of numbers that all rise or all fall, by no more than most at a time.
func inStep(numbers []int, most int) bool {
	for i := 1; i < len(numbers); i++ {
		if step := numbers[i] - numbers[i-1]; step*(numbers[1]-numbers[0]) <= 0 || max(step, -step) > most {
			return false
		}
	}
	return true
}

// counted returns the first of cells that count from 1 to their number, and may start again at 1
// on the way, as the months of a year from October do. Other cells give 0.
func counted(cells []Cell) int { return countedBut(cells, 0) }

// countedBut is counted, for cells of which some may be wrong.
func countedBut(cells []Cell, wrong int) int {
	n, votes := len(cells), map[int]int{}
	for i, cell := range cells {
		v, _ := number.Parse(strings.Replace(cell.Text, ",", ".", 1), number.Point)
		if v >= 1 && v <= float64(n) && v == math.Trunc(v) {
			first := (int(v)-1-i+n)%n + 1
			if votes[first]++; votes[first] >= n-wrong {
				return first
			}
		}
	}
	return 0
}

// isDated is true of a record with a row for each date, written out or as a year beside its month or week.
func (g grid) isDated() bool {
	const sampled = 200
	rows := slices.DeleteFunc(slices.Clone(g), func(row []Cell) bool { return !hasNumber(row) })
	rows = rows[:min(len(rows), sampled)]
	most := func(c int, passes func(Cell) bool) bool {
		return c >= 0 && c < len(rows[0]) && 2*len(slices.DeleteFunc(rows.column(c), passes)) < len(rows)
	}
	isDate := func(cell Cell) bool {
		_, isDate := dates.Lex(cell.Text)
		return isDate && !cell.isNumber
	}
	isYear := func(cell Cell) bool { year, _ := headedYear(cell.Text); return year != 0 }
	isPart := func(cell Cell) bool {
		n, _ := number.Whole(cell.Text)
		return n >= 1 && n <= 366 || dates.Month(cell.Text) != 0
	}
	for c := range rows[0] {
		years := yearsIn(rows.column(c))
		repeats := 2*len(slices.Compact(slices.Clone(years))) < len(years)
		// 2000/01 is a year among years, and a month among months.
		if most(c, isDate) && !most(c, isYear) || most(c, isYear) && repeats && (most(c-1, isPart) || most(c+1, isPart)) {
			return true
		}
	}
	return false
}
