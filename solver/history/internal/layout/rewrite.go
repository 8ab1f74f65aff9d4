package layout

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver/history/internal/dates"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// spellOut rewrites, in place, columns of plain numbers that only their heading shows to be dates:
// years of two digits or with a prefix, weeks, and Unix times. It returns a note on what it assumed.
func spellOut(sheet *table.Sheet) (notes []string) {
	const searched = 60
	for i, heading := range sheet.Rows[:min(max(len(sheet.Rows)-1, 0), searched)] {
		body := sheet.Rows[i+1:]
		spellOutInitials(heading.Cells)
		for c, name := range heading.Cells {
			n, whole := number.Whole(body[0].Cell(c))
			switch {
			case writtenWeek.MatchString(body[0].Cell(c)) && weekWords.In(word.Parts(name)...) && !statesUnit(name) && c < len(heading.Cells)-1:
				spellOutWeeks(body, c)
			case yearWords.In(name) && prefixedYear.MatchString(body[0].Cell(c)):
				heading.Cells[c] += " " + dropPrefixes(body, c)
			case yearWords[word.Fold(name)] && len(heading.Cells) > 12 && isShortPair(body[0].Cell(c)):
				notes = append(notes, spellOutPairs(body, c))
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

var (
	prefixedYear = regexp.MustCompile(`^(WY|FY|HY) ?(\d{4})$`)
	shortPair    = regexp.MustCompile(`^(\d\d)[-/](\d\d)$`)
)

// dropPrefixes rewrites WY2011 as 2011, and returns the prefix.
func dropPrefixes(body []table.Row, column int) (prefix string) {
	for _, row := range body {
		if m := prefixedYear.FindStringSubmatch(row.Cell(column)); m != nil {
			prefix, row.Cells[column] = m[1], m[2]
		}
	}
	return prefix
}

func isShortPair(cell string) bool {
	m := shortPair.FindStringSubmatch(cell)
	return m != nil && (whole(m[1])+1)%100 == whole(m[2])
}

// spellOutPairs rewrites 98/99 as 1998/99.
func spellOutPairs(body []table.Row, column int) (note string) {
	pairs := slices.DeleteFunc(slices.Clone(body), func(row table.Row) bool { return !isShortPair(row.Cell(column)) })
	for _, row := range pairs {
		row.Cells[column] = row.Cells[column][:2]
	}
	note = spellOutYears(pairs, column)
	for _, row := range pairs {
		row.Cells[column] += fmt.Sprintf("/%d", whole(row.Cells[column])+1)
	}
	return note
}

// spellOutInitials names the months in headings such as O N D J F M A M J J A S.
func spellOutInitials(cells []string) {
	for at := 0; at+12 <= len(cells) && at < 8; at++ {
		initials := strings.Replace(strings.Join(cells[at:at+12], " "), "E", "J", 1) // enero
		const year = "J F M A M J J A S O N D "
		if first := strings.Index(year+year, initials); first >= 0 && len(initials) == len(year)-1 {
			for i := range 12 {
				cells[at+i] = time.Month((first/2+i)%12 + 1).String()
			}
		}
	}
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
