package pasted

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// Orientation says which way the periods run in a pasted block.
type Orientation string

// The orientations. With EitherWay, the headings and the size of the block decide.
const (
	EitherWay Orientation = ""
	InRows    Orientation = "rows"
	InColumns Orientation = "columns"
)

// Block turns cells copied from a spreadsheet into one list of values for each label.
func Block(text string, labels []string, way Orientation, mark typed.Mark) ([][]float64, error) {
	cells, err := splitCells(text, blockSeparator(text))
	if err != nil {
		return nil, err
	}
	body, columnHeads, rowHeads := cells.withoutHeadings()
	if len(body) == 0 || len(body[0]) == 0 {
		return nil, typed.Errorf("This block holds no numbers. Copy the cells from a spreadsheet, or put semicolons between values.")
	}
	if way != InRows && way != InColumns {
		if way, err = findOrientation(body, columnHeads, rowHeads, labels); err != nil {
			return nil, err
		}
	}
	heads, crossHeads := rowHeads, columnHeads
	if way == InColumns {
		body, heads, crossHeads = body.transposed(), columnHeads, rowHeads
	}
	for _, cell := range slices.Concat(crossHeads, slices.Concat(body...)) {
		if summaryHeading.MatchString(cell) {
			return nil, typed.Errorf("The values headed %s would count as one more year. Copy the block without them.", typed.Quote(cell))
		}
	}
	if body, err = body.inOrderOf(labels, heads, way); err != nil {
		return nil, err
	}
	if mark == typed.Unknown {
		mark = typed.MarkShownBy(slices.Concat(body...))
	}
	lists := make([][]float64, len(labels))
	for t, label := range labels {
		if lists[t], err = readCells(body[t], mark); err != nil {
			return nil, typed.Errorf("For %s: %s", label, err)
		}
	}
	return lists, nil
}

var summaryHeading = regexp.MustCompile(`(?i)^(totals?|sum|summe|somme|mean|average|avg|moyenne|mittel)\b`)

// inOrderOf returns one row for each label: those that the headings name, or else all in order.
func (g grid) inOrderOf(labels, heads []string, way Orientation) (grid, error) {
	order := matchHeadings(heads, labels)
	if order == nil && len(g) != len(labels) {
		return nil, typed.Errorf("This block has %d %s, and the table needs %d. Copy one for each period, or change the number of periods.",
			len(g), way, len(labels))
	}
	if order == nil {
		return g, checkMonthsInOrder(heads, labels)
	}
	rows := make(grid, len(order))
	for t, row := range order {
		rows[t] = g[row]
	}
	return rows, nil
}

func readCells(cells []string, mark typed.Mark) ([]float64, error) {
	var values []float64
	for _, cell := range cells {
		if isMissing(cell) {
			continue
		}
		value, err := typed.Number(cell, mark)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	if len(values) == 0 {
		return nil, typed.Errorf("there is no value.")
	}
	return values, nil
}

// Among numbers alone, a comma may be a decimal mark.
var commaBetweenWords = regexp.MustCompile(`\pL,\pL.*,`)

func blockSeparator(text string) rune {
	switch {
	case strings.Contains(text, "\t"):
		return '\t'
	case !strings.Contains(text, ";") && commaBetweenWords.MatchString(text):
		return ','
	}
	return ';'
}

// withoutHeadings takes off the rows of headings above the numbers, and a column of them to the left.
func (g grid) withoutHeadings() (body grid, columnHeads, rowHeads []string) {
	// The corner cell does not tell a heading row from a row with a heading, unless it is alone.
	for len(g) > 0 && (areHeadings(g[0][1:]) || areHeadings(g[0]) && !slices.ContainsFunc(g[0][1:], isFilled)) {
		columnHeads, g = g[0], g[1:]
	}
	if columns := g.transposed(); len(columns) > 1 && areHeadings(columns[0]) {
		rowHeads, g = columns[0], columns[1:].transposed()
		if columnHeads != nil {
			columnHeads = columnHeads[1:]
		}
	}
	return g, columnHeads, rowHeads
}

// areHeadings is true of cells that are all words, or that count years.
func areHeadings(cells []string) bool {
	words := 0
	for _, cell := range cells {
		if isMissing(cell) {
			continue
		}
		if _, err := typed.Number(cell, typed.Point); err == nil || !strings.ContainsFunc(cell, unicode.IsLetter) {
			return areYears(cells)
		}
		words++
	}
	return words > 0
}

var yearHeading = regexp.MustCompile(`^(1[89]\d\d|2[01]\d\d)([-/]\d{2,4})?$`)

// areYears is true of years that follow one another, up or down, with at most short gaps.
func areYears(cells []string) bool {
	previous := 0
	for i, cell := range cells {
		match := yearHeading.FindStringSubmatch(cell)
		if match == nil {
			return false
		}
		year, _ := strconv.Atoi(match[1])
		if gap := max(year-previous, previous-year); i > 0 && (gap == 0 || gap > 10) {
			return false
		}
		previous = year
	}
	return len(cells) > 1
}

func findOrientation(body grid, columnHeads, rowHeads, labels []string) (Orientation, error) {
	byRows := len(body) == len(labels) && !areYears(rowHeads)
	byColumns := len(body[0]) == len(labels) && !areYears(columnHeads)
	switch {
	case matchHeadings(rowHeads, labels) != nil:
		return InRows, nil
	case matchHeadings(columnHeads, labels) != nil, byColumns && !byRows:
		return InColumns, nil
	case byRows && (!byColumns || len(labels) == 1):
		return InRows, nil
	case byRows:
		return EitherWay, typed.Errorf("This block has %d rows and as many columns. Choose below whether each period is a row or a column.", len(body))
	}
	return EitherWay, typed.Errorf("This block is %d rows by %d columns, and the table needs %d of one or the other. Leave out any totals, or change the number of periods.",
		len(body), len(body[0]), len(labels))
}

// matchHeadings finds each label among the headings, so that a block which starts in October lands
// on the right months. Other headings, such as that of a yearly total, are passed over. It returns
// nil unless each label has one heading of its own.
func matchHeadings(heads, labels []string) []int {
	key := func(name string) string {
		if month := Month(name); month >= 0 {
			return strings.ToLower(time.Month(month + 1).String())
		}
		return strings.ToLower(name)
	}
	places := map[string]int{}
	for i, head := range heads {
		if _, twice := places[key(head)]; twice && head != "" {
			return nil
		}
		places[key(head)] = i
	}
	order := make([]int, len(labels))
	for t, label := range labels {
		place, found := places[key(label)]
		if !found {
			return nil
		}
		order[t] = place
		delete(places, key(label))
	}
	return order
}

// checkMonthsInOrder refuses to fill the rows in order when a heading names another month than its row.
func checkMonthsInOrder(heads, labels []string) error {
	for t, head := range heads {
		if given, own := Month(head), Month(labels[t]); given >= 0 && own >= 0 && given != own {
			return typed.Errorf("The values of %s would land on %s. Put the block in the table's order, or rename the periods.", typed.Quote(head), labels[t])
		}
	}
	return nil
}

// Month reads an English month name or its abbreviation, from 0, and gives -1 for other text.
func Month(label string) int {
	label = strings.ToLower(strings.TrimSuffix(strings.TrimSpace(label), "."))
	for month := time.January; month <= time.December && len(label) >= 3; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), label) {
			return int(month) - 1
		}
	}
	return -1
}
