package layout

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/forebay-hydro/forebay/solver/history/internal/dates"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// spellOut rewrites, in place, columns of plain numbers that only their heading shows to be dates:
// years of two digits, weeks, and Unix times. It returns a note on what it assumed.
func spellOut(sheet *table.Sheet) (notes []string) {
	const searched = 60
	for i, heading := range sheet.Rows[:min(max(len(sheet.Rows)-1, 0), searched)] {
		body := sheet.Rows[i+1:]
		for c, name := range heading.Cells {
			n, whole := number.Whole(body[0].Cell(c))
			switch {
			case writtenWeek.MatchString(body[0].Cell(c)) && weekWords.In(word.Parts(name)...) && !statesUnit(name) && c < len(heading.Cells)-1:
				spellOutWeeks(body, c)
			case !whole:
			case n < 100 && len(body[0].Cell(c)) == 2 && yearWords[word.Fold(name)]:
				notes = append(notes, spellOutYears(body, c))
			case n >= 1e8 && (dateWords.In(word.Parts(name)...) || name == "t" || name == "ts"):
				spellOutUnixTimes(body, c)
			}
		}
	}
	return notes
}

func spellOutYears(body []table.Row, column int) (note string) {
	var years []int
	var cells []*string
	for _, row := range body {
		if year, ok := number.Whole(row.Cell(column)); ok && year < 100 {
			years, cells = append(years, year), append(cells, &row.Cells[column])
		}
	}
	dates.SupplyCenturies(years, time.Now().Year())
	for i, cell := range cells {
		*cell = strconv.Itoa(years[i])
	}
	return shortYearsNote(slices.Min(years), slices.Max(years))
}

func shortYearsNote(first, last int) string {
	return fmt.Sprintf("Two-digit years were read as %d to %d.", first, last)
}

// spellOutUnixTimes reads seconds or milliseconds. Whole minutes tell them from dates such as 2021013106.
func spellOutUnixTimes(body []table.Row, column int) {
	seconds := func(row table.Row) (int64, bool) {
		n, err := strconv.ParseInt(row.Cell(column), 10, 64)
		if n >= 1e11 {
			n /= 1000
		}
		return n, err == nil && n%60 == 0 && n < 5e9
	}
	if slices.ContainsFunc(body[:min(len(body), 20)], func(row table.Row) bool {
		_, ok := seconds(row)
		return !ok
	}) {
		return
	}
	for _, row := range body {
		if n, ok := seconds(row); ok {
			row.Cells[column] = time.Unix(n, 0).UTC().Format(time.RFC3339)
		}
	}
}
