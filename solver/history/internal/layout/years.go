package layout

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/forebay-hydro/forebay/solver/history/internal/dates"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

var (
	yearWords      = word.NewSet("year yr y yy yyyy année an jahr år año ano anno jaar vuosi rok wy")
	monthWords     = word.NewSet("month mon mo mnth m mm mois monat måned månad mes mese maand kuukausi")
	dayWords       = word.NewSet("day dy d dd jj jour tag dag día giorno päivä")
	weekWords      = word.NewSet("week wk semaine woche kw uke vecka semana settimana")
	dayOfYearWords = word.NewSet("doy julian jday yday")
)

// is reports whether a heading starts with one of the words, as "year_nu" does with "year".
func (c Column) is(words word.Set) bool {
	return slices.ContainsFunc(c.Names, func(name string) bool {
		parts := word.Split(name)
		return len(parts) > 0 && words[parts[0]]
	})
}

var twoYears = regexp.MustCompile(`^(\d{4}) ?[-/] ?(\d\d|\d{4})$`)

// yearOf reads 1999, or 1999/00 for a year that starts in 1999.
func yearOf(cell string) (year int, straddles, ok bool) {
	if year, ok = number.Whole(cell); ok {
		return year, false, dates.IsYear(year)
	}
	m := twoYears.FindStringSubmatch(cell)
	if m == nil {
		return 0, false, false
	}
	year, _ = strconv.Atoi(m[1])
	next, _ := strconv.Atoi(m[2])
	return year, true, dates.IsYear(year) && (next == year+1 || next == (year+1)%100)
}

func holdsYear(row table.Row, column int) bool {
	if _, _, ok := yearOf(row.Cell(column)); !ok {
		return false
	}
	for c, cell := range row.Cells {
		if c != column && (number.Is(cell) || dates.Month(cell) != 0) {
			return true
		}
	}
	return len(row.Cells) > 12 // a year of missing marks
}

func monthOf(cell string) int {
	if n, ok := number.Whole(cell); ok {
		return n
	}
	return dates.Month(cell)
}

func isMonth(cell string) bool { return monthOf(cell) >= 1 && monthOf(cell) <= 12 }

// byYear reads a table with a column of years: dates split over columns, or a column per month.
func byYear(sheet *table.Sheet, year int, o Options) (*Dated, error) {
	t, err := find(sheet, func(row table.Row) bool { return holdsYear(row, year) }, o.Table)
	if err != nil {
		return nil, err
	}
	if err := t.checkRows(year, "a year"); err != nil {
		return nil, err
	}
	t.Columns[year].Timing = true
	if months := t.monthColumns(year); months != nil {
		return unfold(t, year, months, o)
	}
	reader, ok := t.splitDate(year)
	if !ok {
		return nil, errors.New("the rows have a year but no month; yearly values are too coarse, since the longest step is a month")
	}
	for _, c := range reader.columns {
		t.Columns[c].Timing = true
	}
	d := &Dated{Table: t, readers: []stampReader{reader}}
	d.addClock()
	return d, nil
}

// headed returns the first column that counts from 1 up to most under one of the words, or -1.
func (t *Table) headed(words word.Set, most int) int {
	return slices.IndexFunc(t.Columns, func(c Column) bool {
		n := monthOf(t.Rows[0].Cell(c.Index))
		return !c.Timing && c.is(words) && n >= 1 && n <= most
	})
}

// splitDate finds the other parts of the date by their headings, or else beside the year.
func (t *Table) splitDate(year int) (stampReader, bool) {
	whole := func(row table.Row, column int) int {
		n, _ := number.Whole(row.Cell(column))
		return n
	}
	reader := func(stamp func(table.Row) dates.Stamp, columns ...int) (stampReader, bool) {
		slices.Sort(columns)
		return stampReader{columns, func(row table.Row) (dates.Stamp, bool) { return stamp(row), true }}, true
	}
	// A day comes only with a value after it, and with several rows in a month.
	isDay := func(c int) bool { return t.all(c, within(1, 31)) && len(t.Columns) > 3 && t.repeatsMonths(year) }
	month, day := t.headed(monthWords, 12), t.headed(dayWords, 366)
	switch week, yearDay := t.headed(weekWords, 53), max(t.headed(dayOfYearWords, 366), day); {
	case month >= 0 && day < 0 && isDay(month+1) && month+1 != year:
		day = month + 1
	case month >= 0:
	case week >= 0:
		return reader(func(row table.Row) dates.Stamp {
			s, _ := dates.Lex(fmt.Sprintf("%d-W%02d", whole(row, year), whole(row, week)))
			return s
		}, year, week)
	case yearDay >= 0 && !t.all(yearDay, within(1, 31)):
		return reader(func(row table.Row) dates.Stamp {
			y, m, d := time.Date(whole(row, year), time.January, whole(row, yearDay), 0, 0, 0, 0, time.UTC).Date()
			if y != whole(row, year) {
				return dates.Stamp{}
			}
			return dates.New(y, int(m), d)
		}, year, yearDay)
	case isDay(year-1) && isDay(year-2):
		return reader(func(row table.Row) dates.Stamp {
			return dates.NewYearLast(whole(row, year-2), whole(row, year-1), whole(row, year))
		}, year-2, year-1, year)
	case t.all(year-2, isMonth) && isDay(year-1):
		month, day = year-2, year-1
	case t.all(year-1, isMonth):
		if month = year - 1; isDay(year - 2) {
			day = year - 2
		}
	case t.all(year+1, isMonth) && len(t.Columns) > 2:
		if month = year + 1; isDay(year + 2) {
			day = year + 2
		}
	default:
		return stampReader{}, false
	}
	if day < 0 {
		return reader(func(row table.Row) dates.Stamp {
			return dates.NewMonth(whole(row, year), monthOf(row.Cell(month)))
		}, year, month)
	}
	return reader(func(row table.Row) dates.Stamp {
		return dates.New(whole(row, year), monthOf(row.Cell(month)), whole(row, day))
	}, year, month, day)
}

// repeatsMonths reports whether some year has more rows than it has months.
func (t *Table) repeatsMonths(year int) bool {
	rows := map[string]int{}
	for _, row := range t.Rows {
		if rows[row.Cell(year)]++; rows[row.Cell(year)] > 12 {
			return true
		}
	}
	return false
}
