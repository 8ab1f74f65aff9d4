package form

import (
	"math"

	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// cells converts a row with a cell for each period. All is the text that stands for its empty cells.
func (c change) cells(row *byPeriod, all string, cells []string) []string {
	if row.storages || c.from.periods == c.to.periods {
		return c.movedCells(cells)
	}
	return c.sharedCells(row, all, cells, nil, nil)
}

// editedCells converts a row back to the calendar of kept, from which it was made and then edited.
// The days that no edit has touched hold what they hold in kept.
func (c change) editedCells(row *byPeriod, all string, cells, made, kept []string) []string {
	if !row.storages {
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
	mark := c.form.mark()
	// The field that limits the row comes earlier in the form, and so has been converted.
	limit, _ := typed.Number(c.form.text(row.limitField), mark)
	usual := limit / c.factor(row.grows)
	if all != "" {
		usual, _ = typed.Number(all, mark)
	}
	span := calendar.span
	if row.grows != 0 && usual != 0 {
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
			value, err := usual, error(nil)
			if kept != nil && cell == made[t] {
				value, cell, from, to = usual*c.factor(row.grows), kept[u], start, end
			} else {
				edited = true
			}
			if cell != "" {
				value, err = typed.Number(cell, mark)
				filled = true
			}
			switch {
			case err != nil:
				shared[u] = cell // to be corrected there
			case row.grows != 0:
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
			shared[u] = typed.Format(limit)
		default:
			shared[u] = formatConverted(total)
		}
	}
	return shared
}
