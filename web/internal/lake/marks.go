// Package lake draws a section of a lake and its dam, with the storages that a study names.
package lake

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// kind is the class by which a mark is coloured.
type kind string

const (
	full    kind = "full"
	start   kind = "start"
	dead    kind = "dead"
	floor   kind = "floor"
	ceiling kind = "ceiling"
)

// mark is a storage worth naming.
type mark struct {
	kind    kind
	storage float64
	name    string
	// facts follow the name.
	facts []string
	// outside is set for a storage that the lake cannot have.
	outside bool
}

// survey is a study as far as it has been typed: any figure may be NaN.
type survey struct {
	solver.Instance
	periods []string
	system  units.System
	// table is empty unless the level table can be used.
	table solver.LevelTable
}

func surveyOf(in solver.Instance, periods []string, system units.System) survey {
	s := survey{Instance: in, periods: periods, system: system}
	table := in.Reservoir.Table
	for i := 1; i < len(table); i++ {
		if !(table[i].Level > table[i-1].Level && table[i].Storage > table[i-1].Storage) {
			return s
		}
	}
	if len(table) > 1 && table[0].Storage < in.Reservoir.Capacity {
		s.table = table
	}
	return s
}

// marks lists them from the top down. There are none without a capacity.
func (s survey) marks() (marks []mark) {
	r := s.Reservoir
	if !(r.Capacity > 0) || math.IsInf(r.Capacity, 0) {
		return nil
	}
	add := func(k kind, name, bound string, storage, level *float64, more ...string) {
		if m, ok := s.mark(bound, storage, level); ok {
			m.kind, m.name, m.facts = k, name, append(m.facts, more...)
			marks = append(marks, m)
		}
	}
	add(full, "Capacity", "", &r.Capacity, nil)
	for i, g := range s.Guarantees {
		name := cmp.Or(g.Name, fmt.Sprintf("Guarantee %d", i+1))
		add(ceiling, name, "at most ", g.MaxStorage, g.MaxLevel, s.terms(g)...)
		add(floor, name, "at least ", g.MinStorage, g.MinLevel, s.terms(g)...)
	}
	if now := s.Now; now != nil {
		add(start, "Now", "", now.Storage, now.Level)
	} else {
		add(start, "Start", "", &r.Initial, nil)
	}
	if r.DeadStorage != 0 {
		add(dead, "Dead storage", "", &r.DeadStorage, nil)
	}
	slices.SortStableFunc(marks, func(a, b mark) int { return cmp.Compare(b.storage, a.storage) })
	return marks
}

// mark words a storage or a level, with the other beside it where the table gives one.
func (s survey) mark(bound string, storage, level *float64) (m mark, known bool) {
	switch {
	case level != nil && s.table != nil && !math.IsNaN(*level):
		m.storage = s.table.Storage(*level)
		m.outside = *level < s.table[0].Level || *level > s.table[len(s.table)-1].Level
		if m.facts = []string{bound + s.write(units.Level.Of(*level), typedDigits)}; !m.outside {
			m.facts = append(m.facts, s.write(units.Volume.Of(m.storage), lookedUpDigits))
		}
	case storage != nil && !math.IsNaN(*storage):
		m.storage, m.facts = *storage, []string{bound + s.write(units.Volume.Of(*storage), typedDigits)}
		if s.table != nil && m.storage >= s.table[0].Storage && m.storage <= s.table[len(s.table)-1].Storage {
			m.facts = append(m.facts, s.write(units.Level.Of(s.table.Level(m.storage)), lookedUpDigits))
		}
	default:
		return m, false
	}
	// A capacity that was typed in other units may differ from the same storage in its last digits.
	if m.outside = m.outside || m.storage < 0 || m.storage > s.Reservoir.Capacity*(1+1e-9); m.outside {
		m.facts = append(m.facts, "outside the lake")
	}
	return m, true
}

// A figure that was typed keeps more digits than one that is looked up.
const typedDigits, lookedUpDigits = 6, 5

// write passes over the system's own rounding, so that the drawing shows what the field does.
func (s survey) write(q units.Quantity, digits int) string {
	return s.system.Write(q, func(float64) string { return units.Significant(s.system.Value(q), digits) })
}

// terms are a promise's dates and odds, as far as they are given.
func (s survey) terms(g solver.Guarantee) (terms []string) {
	if dates := s.dates(g.At); dates != "" {
		terms = append(terms, dates)
	}
	if g.Probability > 0 {
		terms = append(terms, format.Percent(g.Probability)+" of years")
	}
	return terms
}

// dates names runs of periods, as in "Mar, Jul–Sep", or counts them where that would not fit a line.
func (s survey) dates(at []int) string {
	at = slices.DeleteFunc(slices.Clone(at), func(t int) bool { return t < 1 || t > len(s.periods) })
	var runs []string
	for i, t := range at {
		switch follows, isFollowed := i > 0 && at[i-1] == t-1, i+1 < len(at) && at[i+1] == t+1; {
		case !follows:
			runs = append(runs, s.periods[t-1])
		case !isFollowed:
			runs[len(runs)-1] += "–" + s.periods[t-1]
		}
	}
	if text := strings.Join(runs, ", "); len([]rune(text)) <= lineLength {
		return text
	}
	return format.Plural(len(at), "date")
}

// height is how far up the dam a storage stands, from 0 to 1: by level if there is a table, else by volume.
func (s survey) height(storage float64) float64 {
	share := storage / s.Reservoir.Capacity
	if s.table != nil {
		low := s.table[0].Level
		share = (s.table.Level(storage) - low) / (s.table.Level(s.Reservoir.Capacity) - low)
	}
	if !(share > 0) {
		return 0
	}
	return min(share, 1)
}
