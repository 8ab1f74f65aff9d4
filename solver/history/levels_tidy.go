package history

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
)

type levelRow struct {
	solver.LevelRow
	line int
}

// tidy puts the rows in rising order and drops those that describe no lake. What is left must rise.
func (r *LevelReading) tidy(rows []levelRow) error {
	drop := func(why string, unwanted func(i int) bool) {
		var kept, dropped []levelRow
		for i, row := range rows {
			if unwanted(i) {
				dropped = append(dropped, row)
			} else {
				kept = append(kept, row)
			}
		}
		if rows = kept; len(dropped) > 0 {
			r.Notes = append(r.Notes, fmt.Sprintf("Passed over, as %s: %s, from line %d.", why, count(len(dropped), "row"), dropped[0].line))
		}
	}
	drop("a value is missing", func(i int) bool { return math.IsNaN(rows[i].Level + rows[i].Storage + rows[i].Area) })
	if len(rows) > 0 && rows[0].Level > rows[len(rows)-1].Level {
		slices.Reverse(rows)
	}
	drop("a stop far above any real storage", func(i int) bool { return i == len(rows)-1 && isStop(rows) })
	// Live storage is zero all through the dead pool, whose top is the level to keep.
	drop("the next level has the same storage", func(i int) bool {
		return i+1 < len(rows) && rows[i+1].Storage == rows[i].Storage && rows[i+1].Level >= rows[i].Level
	})
	if len(rows) < 2 {
		return errors.New("the table needs at least two rows with a level and a storage")
	}
	for i, row := range rows {
		before := rows[max(i-1, 0)]
		switch {
		case row.Storage < 0 || row.Area < 0:
			return fmt.Errorf("line %d: a storage or an area cannot be negative", row.line)
		case i > 0 && row.Level <= before.Level:
			return fmt.Errorf("line %d: the levels are out of order here, after line %d", row.line, before.line)
		case row.Storage < before.Storage:
			return fmt.Errorf("line %d: the storage is less than on line %d, though the level is higher", row.line, before.line)
		case row.Area < before.Area:
			return fmt.Errorf("line %d: the area is less than on line %d, though the level is higher", row.line, before.line)
		}
		r.Table = append(r.Table, row.LevelRow)
	}
	return nil
}

// isStop recognises the last row that modellers add so that a look-up never runs off the table:
// several times the storage before it, in a lake that would have to widen tenfold to hold it.
func isStop(rows []levelRow) bool {
	n := len(rows)
	if n < 4 {
		return false
	}
	width := func(i int) float64 { return (rows[i].Storage - rows[i-1].Storage) / (rows[i].Level - rows[i-1].Level) }
	return rows[n-1].Storage > 5*rows[n-2].Storage && width(n-1) > 10*width(n-2)
}
