package form

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver/units"
)

// cells converts a row with a cell for each period. All is the text that stands for its empty cells.
func (c change) cells(row *byPeriod, all string, cells []string) []string {
	if row.storages() || c.from.periods == c.to.periods {
		return c.movedCells(cells)
	}
	return c.sharedCells(row, all, cells, nil, nil)
}

// editedCells converts a row back to the calendar of kept, from which it was made and then edited.
// The days that no edit has touched hold what they hold in kept.
func (c change) editedCells(row *byPeriod, all string, cells, made, kept []string) []string {
	if !row.storages() {
		return c.sharedCells(row, all, cells, made, kept)
	}
	edits := make([]string, len(cells))
	for t := range cells {
		if cells[t] != made[t] {
			edits[t] = "edited"
		}
	}
	moved := c.movedCells(cells)
	for u, edit := range c.movedCells(edits) {
		if edit == "" {
			moved[u] = kept[u]
		}
	}
	return moved
}

// movedCells gives a week the text of its month, and a month that of its last week to have one,
// since a storage is tested at a period's end.
func (c change) movedCells(cells []string) []string {
	moved := make([]string, c.to.periods)
	for u := range moved {
		if c.to.periods >= c.from.periods {
			moved[u] = cells[c.to.middleIn(c.from, u)]
			continue
		}
		for slot := range c.from.periods {
			if t := c.from.period(slot); c.from.middleIn(c.to, t) == u && cells[t] != "" {
				moved[u] = cells[t]
			}
		}
	}
	return moved
}

// sharedCells shares each volume among the new periods by the days that they have in common with
// its own, and averages flows likewise. Periods that meet only empty cells stay empty. Made
// and kept are those of editedCells, or nil.
func (c change) sharedCells(row *byPeriod, all string, cells, made, kept []string) []string {
	kind := c.kindOf(row, all, slices.Concat(cells, kept))
	grows := 1
	if kind == units.Flow {
		grows = 0
	}
	// figure reads a text in the form's unit for that kind, as the amount of a period of so many days.
	figure := func(text string, in calendar, days float64) (float64, error) {
		q, err := c.figures(in).read(text, row.kinds)
		if q.Kind == units.Flow && kind != units.Flow {
			q = volumeOf(q.Value, days)
		}
		return c.form.Units().Value(q), err
	}
	const daysInYear = 365.25
	// The field that limits the row comes earlier in the form, and so has been converted.
	limitText := strings.TrimSpace(c.form.text(row.limitField))
	limit, _ := figure(limitText, c.to, daysInYear/float64(c.to.periods))
	usual := limit / c.factor(grows)
	if all != "" {
		usual, _ = figure(all, c.from, daysInYear/float64(c.from.periods))
	}
	span := calendar.span
	if grows != 0 && usual != 0 {
		span = calendar.evenSpan // one volume for all periods takes them to be equally long
	}
	shared := make([]string, c.to.periods)
	for u := range shared {
		start, end := span(c.to, u)
		total, filled, edited := 0.0, false, false
		for t, cell := range cells {
			from, to := span(c.from, t)
			common := min(end, to) - max(start, from)
			if common < 1e-9 {
				continue
			}
			value, in, err := usual, c.from, error(nil)
			if kept != nil && cell == made[t] {
				value, cell, in, from, to = usual*c.factor(grows), kept[u], c.to, start, end
			} else {
				edited = true
			}
			if cell != "" {
				value, err = figure(cell, in, to-from)
				filled = true
			}
			switch {
			case err != nil:
				shared[u] = cell // to be corrected there
			case grows != 0:
				total += value * common / (to - from)
			default:
				total += value * common / (end - start)
			}
		}
		switch {
		case !edited:
			shared[u] = kept[u]
		case !filled || shared[u] != "":
		case math.Abs(total-limit) < 1e-4*limit: // rounding must not take it over
			shared[u] = limitText
		case kind != row.kinds[0]:
			shared[u] = formatConverted(total) + " " + c.form.Units().Symbol(kind)
		default:
			shared[u] = formatConverted(total)
		}
	}
	return shared
}

// kindOf is Flow for a row with no volume but 0 in it or behind its empty cells, and else the kind that the row holds.
func (c change) kindOf(row *byPeriod, all string, cells []string) units.Kind {
	kind := row.held()
	for _, text := range append(cells, cmp.Or(all, c.form.text(row.limitField))) {
		switch q, _ := c.figures(c.from).read(text, row.kinds); {
		case q.Kind == units.Flow:
			kind = units.Flow
		case q.Value != 0:
			return row.held()
		}
	}
	return kind
}
