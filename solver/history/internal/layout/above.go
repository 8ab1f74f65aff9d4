package layout

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/dates"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// caption is what the lines above some rows say of their date.
type caption struct {
	// year is as yearOf reads it, and month is 0 unless the caption names one.
	year  string
	month int
	text  string
	line  int
	// alone is set when the line says nothing else, and so is surely the caption.
	alone bool
}

// section is a caption with the rows under it.
type section struct {
	caption
	above, rows []table.Row
}

var (
	yearInText   = regexp.MustCompile(`(?:^|[^\d.,/-])(1[789]\d\d|2[01]\d\d)(?: ?[-/] ?(\d{4}|\d\d))?(?:$|[^\d.,/-]|[.,](?:$|\D))`)
	captionWords = word.NewSet("year yr wy water calendar hydrological hydrologique hidrológico année año ano anno jahr abflussjahr kalenderjahr år rok 年 年度 년 month mois mes monat de of")
	exportWords  = word.NewStems("print* export* download* creat* generat* retriev* updat* copyright stand erstellt imprim* station* estaci* pegel gauge gage site id")
	easternMonth = regexp.MustCompile(`^(\d\d?) ?[月월]$`)
	withoutYear  = regexp.MustCompile(`^(\d\d?|\pL+)[-/. 月] ?(\d\d?|\pL+)[.日]?$`)
)

func captionOf(row table.Row) (c caption, ok bool) {
	c.text, c.line = strings.TrimSpace(strings.Join(row.Cells, " ")), row.Line
	if s, isDate := dates.Lex(c.text); isDate && s.MonthOnly {
		if _, straddles, _ := yearOf(c.text); !straddles {
			r := dates.Resolve([]dates.Stamp{s}, 0, 0)[0]
			c.year, c.month, c.alone = strconv.Itoa(r.Days[0].Year()), int(r.Days[0].Month()), true
			return c, len(r.Invalid) == 0 && !r.ShortYears
		}
	}
	found := yearInText.FindAllStringSubmatch(c.text, 3)
	switch {
	case len(found) == 1 && found[0][2] != "":
		c.year = found[0][1] + "/" + found[0][2]
	case len(found) == 1:
		c.year = found[0][1]
	case len(found) == 2: // October 2020 to September 2021
		c.year = found[0][1] + "/" + found[1][1]
	}
	c.alone = true
	for _, part := range word.Parts(c.text) {
		month := dates.Month(part)
		if month > 0 && len(found) == 1 && len(row.Cells) < 12 {
			c.month = month
		}
		c.alone = c.alone && (captionWords[part] || month > 0 || strings.Contains(c.year, part))
	}
	_, _, ok = yearOf(c.year)
	return c, ok && (c.alone || !exportWords.In(c.text) || captionWords.In(c.text))
}

// namedMonth reads a month that is written as one, and not as a bare number.
func namedMonth(cell string) int {
	if m := easternMonth.FindStringSubmatch(cell); m != nil && whole(m[1]) <= 12 {
		return whole(m[1])
	}
	return dates.Month(cell)
}

// dayAndMonth reads a date with no year, such as 31 Jan or 31/01.
func dayAndMonth(cell string, dayFirst bool) (month, dayOfMonth int, ok bool) {
	m := withoutYear.FindStringSubmatch(cell)
	switch {
	case m == nil:
		return 0, 0, false
	case dates.Month(m[1]) > 0 || dates.Month(m[2]) == 0 && (!dayFirst || strings.Contains(cell, "月")):
		month, dayOfMonth = monthOf(m[1]), whole(m[2])
	default:
		month, dayOfMonth = monthOf(m[2]), whole(m[1])
	}
	return month, dayOfMonth, month >= 1 && month <= 12 && dayOfMonth >= 1 && dayOfMonth <= 31
}

// lacksYear reports whether a row starts with a day, a month, or both.
func lacksYear(row table.Row) bool {
	cell := row.Cell(0)
	if row.Comment || len(cell) > 20 || len(row.Cells) >= 12 && namedMonth(cell) > 0 && namedMonth(row.Cell(1)) > 0 {
		return false
	}
	_, _, dayFirst := dayAndMonth(cell, true)
	_, _, monthFirst := dayAndMonth(cell, false)
	return within(1, 31)(cell) || namedMonth(cell) > 0 || dayFirst || monthFirst
}

// carriesYears reports whether some column of the rows holds their date or their year.
func carriesYears(rows []table.Row) bool {
	// "Jan 12" is a day where it follows another in January, and otherwise a month of 2012.
	sameMonth := 0
	for i, row := range rows[1:min(len(rows), 13)] {
		month, _, ok := dayAndMonth(row.Cell(0), true)
		if before, _, _ := dayAndMonth(rows[i].Cell(0), true); ok && month == before && row.Cell(0) != rows[i].Cell(0) {
			sameMonth++
		}
	}
	_, dated := bestColumn(rows, func(row table.Row, c int) bool {
		return (c > 0 || sameMonth < 8) && (isDate(row.Cell(c)) || isCompactDate(row.Cell(c)))
	})
	column, _ := bestColumn(rows, holdsYear)
	steady := 0
	for i, row := range rows {
		year, _, ok := yearOf(row.Cell(column))
		if before, _, _ := yearOf(rows[max(i-1, 0)].Cell(column)); ok && year >= before-1 && year <= before+1 {
			steady++
		}
	}
	return 2*dated > len(rows) || 10*steady >= 7*len(rows)
}

func isCompactDate(cell string) bool {
	s, ok := dates.Lex(cell)
	return ok && (!number.Is(cell) && s.MonthOnly || !strings.ContainsAny(cell, ".,"))
}

// sections cuts a sheet at its captions. It returns nil unless every run of rows has one.
func sections(sheet *table.Sheet) (all []section, below []table.Row) {
	for i, row := range sheet.Rows {
		c, isCaption := caption{}, false
		// Cut at its spaces, "March 2021" looks like a month with its value.
		if len(row.Cells) == 2 && i+1 < len(sheet.Rows) && namedMonth(row.Cell(0)) > 0 && namedMonth(sheet.Rows[i+1].Cell(0)) == 0 && sheet.Separator == table.Spaces {
			c, isCaption = captionOf(row)
		}
		if !lacksYear(row) || isCaption && c.alone {
			below = append(below, row)
			continue
		}
		if c, found := captionAmong(below); found {
			all = append(all, section{caption: c, above: below})
		} else if len(all) == 0 {
			return nil, nil
		}
		last := &all[len(all)-1]
		last.rows, below = append(last.rows, row), nil
	}
	return all, below
}

// captionAmong takes the last line that is only a date, or else the year that the titles agree on.
func captionAmong(rows []table.Row) (best caption, found bool) {
	agreed := true
	for _, row := range rows {
		if len(row.Cells) > 2 && slices.ContainsFunc(row.Cells[1:], number.Is) && totalWords.In(row.Cell(0)) {
			continue
		}
		if _, _, ok := yearOf(row.Cell(0)); ok && len(row.Cells) > 1 { // in the corner of the headings
			row.Cells = row.Cells[:1]
		} else if len(row.Cells) > 12 && mostlyNumbers(row) {
			continue
		}
		if c, ok := captionOf(row); ok && (c.alone || !best.alone) {
			agreed, best, found = agreed && (!found || c.year == best.year), c, true
		}
	}
	return best, found && (best.alone || agreed)
}

func mostlyNumbers(row table.Row) bool {
	return 2*len(slices.DeleteFunc(slices.Clone(row.Cells), number.Is)) < len(row.Cells)
}

// withYearsFromAbove completes the dates of rows whose year stands on a line above them. Any other
// sheet is returned as it is.
func withYearsFromAbove(sheet *table.Sheet, o Options) (*table.Sheet, *Table, error) {
	account := &Table{}
	sample := table.Sample(sheet.Rows, 600)
	partial := slices.DeleteFunc(slices.Clone(sample), func(row table.Row) bool { return !lacksYear(row) })
	if len(partial) < 2 || 4*len(partial) < len(sample) || carriesYears(partial) {
		return sheet, account, nil
	}
	all, _ := sections(sheet)
	if _, serials := findSerials(sheet); all == nil || serials > 0 && !all[0].alone {
		return sheet, account, nil
	}
	out := *sheet
	var heading table.Row
	out.Rows, heading = opening(all[0])
	err := sameHeadings(all, heading)
	if err != nil {
		return nil, nil, err
	}
	if grid := countMonths(heading) == 12 && within(1, 31)(all[0].rows[0].Cell(0)); grid {
		out.Rows = gridWithYears(out.Rows, all)
	} else if out.Rows, err = account.datedRows(out.Rows, heading, all, o); out.Rows == nil {
		return sheet, &Table{}, err
	}
	account.note("The year of each row was taken from the line above it, such as %s on line %d.", all[0].year, all[0].line)
	return &out, account, nil
}

// sameHeadings refuses years whose columns or units are not those of the first.
func sameHeadings(all []section, heading table.Row) error {
	for _, s := range all[1:] {
		last := s.above[len(s.above)-1]
		if changesUnit(s.above, all[0].above) || last.Line != s.line && isHeading(last) && len(last.Cells) == len(heading.Cells) && !slices.Equal(last.Cells[1:], heading.Cells[1:]) {
			return fmt.Errorf("line %d: the headings or the unit of %s are not those of %s; save each year as a file of its own, and give them all", last.Line, s.year, all[0].year)
		}
	}
	return nil
}

// opening returns the lines above the first rows, with the caption out of the way of the headings.
func opening(first section) (rows []table.Row, heading table.Row) {
	for _, row := range first.above {
		if _, _, inCorner := yearOf(row.Cell(0)); row.Line == first.line && inCorner && len(row.Cells) > 1 {
			row.Cells = append([]string{""}, row.Cells[1:]...)
		} else if row.Line == first.line {
			rows = slices.Insert(rows, 0, table.Row{Line: row.Line, Cells: []string{first.text}, Comment: true})
			continue
		}
		if rows = append(rows, row); countMonths(heading) < 12 {
			heading = row
		}
	}
	return rows, heading
}

func countMonths(heading table.Row) (count int) {
	for _, cell := range heading.Cells {
		if monthHeading(cell) > 0 && !number.Is(cell) {
			count++
		}
	}
	return count
}

// gridWithYears puts a column of years before rows of days that have a column for each month.
func gridWithYears(above []table.Row, all []section) (rows []table.Row) {
	for _, row := range above {
		if countMonths(row) == 12 {
			if monthHeading(row.Cell(0)) > 0 {
				row.Cells = slices.Insert(slices.Clone(row.Cells), 0, "day")
			}
			name := "year"
			if waterYearWords.In(all[0].text) {
				name = "water year"
			}
			row.Cells, row.Phrases = append([]string{name}, row.Cells...), nil
		} else {
			row.Comment, row.Cells = true, []string{strings.Join(row.Cells, " ")}
		}
		rows = append(rows, row)
	}
	// The headings come last, even where a line of units stood under them.
	slices.SortStableFunc(rows, func(a, b table.Row) int { return countMonths(a)/12 - countMonths(b)/12 })
	for _, s := range all {
		for _, row := range s.rows {
			rows = append(rows, table.Row{Line: row.Line, Cells: append([]string{s.year}, row.Cells...)})
		}
	}
	return rows
}

// datedRows writes the whole date in each row's first cell. It returns nil where it cannot.
func (t *Table) datedRows(rows []table.Row, heading table.Row, all []section, o Options) ([]table.Row, error) {
	dayFirst := o.Order != dates.MonthFirst && !slices.ContainsFunc(all[0].rows, func(row table.Row) bool {
		_, _, fits := dayAndMonth(row.Cell(0), true)
		_, _, other := dayAndMonth(row.Cell(0), false)
		return other && !fits
	})
	var parts []dateParts
	for _, s := range all {
		for _, row := range s.rows {
			p, ok := partsUnder(s.caption, row.Cell(0), dayFirst)
			if !ok || p.day == 0 && dayWords[word.Fold(heading.Cell(0))] {
				return nil, nil
			}
			parts = append(parts, p)
		}
	}
	frame := yearFrame{opening: 1}
	if all[0].month == 0 {
		facts := yearFacts{line: all[0].line, cell: all[0].year, headings: []string{heading.Cell(0)}, numbered: number.Is(all[0].rows[0].Cell(0))}
		// A title may name a hydrological yearbook or service.
		if all[0].alone || strings.Contains(word.Fold(all[0].text), "water year") {
			facts.headings = append(facts.headings, all[0].text)
		}
		var err error
		if frame, err = t.frameOf(parts, facts, o); err != nil {
			return nil, err
		}
	}
	for _, s := range all {
		for _, row := range s.rows {
			p := parts[0]
			year, month := frame.date(p.year, p.month)
			written, exists := fmt.Sprintf("%dM%02d", year, month), true
			if parts = parts[1:]; p.day > 0 {
				_, exists = existingDay(year, month, p.day)
				written = fmt.Sprintf("%d-%02d-%02d", year, month, p.day)
			}
			if exists || slices.ContainsFunc(row.Cells[1:], holdsValue) {
				rows = append(rows, table.Row{Line: row.Line, Cells: append([]string{written}, row.Cells[1:]...)})
			}
		}
	}
	return rows, nil
}

func partsUnder(c caption, cell string, dayFirst bool) (p dateParts, ok bool) {
	p.year, _, _ = yearOf(c.year)
	if p.month, p.day, ok = dayAndMonth(cell, dayFirst); ok {
		return p, true
	}
	p.month, p.day = namedMonth(cell), 0
	switch n := whole(cell); {
	case p.month > 0:
	case c.month > 0:
		p.month, p.day = c.month, n
		return p, n > 0
	default:
		p.month = n
	}
	return p, p.month >= 1 && p.month <= 12
}
