package block

import (
	"slices"
	"time"
)

// Span is a period's place in the year, or else its length.
type Span struct {
	Place
	length time.Duration
	// opening is the place of the block's first period, with which each of its years starts.
	opening int
}

const meanYear = 36525 * 24 * time.Hour / 100

// Spans places each period by its label or its heading. Where none has a place, they share the year equally.
func (b *Block) Spans(labels []string) []Span {
	spans, placed := make([]Span, len(labels)), false
	for t, label := range labels {
		if spans[t].Place = PlaceOf(label); spans[t].Step == 0 {
			spans[t].Place = PlaceOf(b.heads[t])
		}
		placed = placed || spans[t].Step != 0
	}
	periods := len(slices.Compact(slices.Clone(labels)))
	for t := range spans {
		if spans[t].opening = spans[b.Order[0]].Slot; !placed {
			spans[t].length = meanYear / time.Duration(periods)
		}
	}
	return spans
}

// In gives the period's length in a lane, and its start if the lane has a year. A year from October
// is taken to be named after its start. As it may be named after its end, its February is a mean one.
func (s Span) In(l Lane) (start time.Time, length time.Duration) {
	if s.Step == 0 {
		return start, s.length
	}
	in := func(year int) (time.Time, time.Duration) {
		index := year*s.Step.PerYear() + s.Slot
		return s.Step.Start(index), s.Step.Start(index + 1).Sub(s.Step.Start(index))
	}
	switch {
	case l.Year == 0:
	case s.Slot < s.opening:
		start, length = in(l.Year + 1)
	default:
		start, length = in(l.Year)
	}
	if l.Year == 0 || s.opening != 0 && !l.straddles {
		const leapYear = 2000
		_, leap := in(leapYear)
		length = (leap + 3*s.Step.Length(s.Slot)) / 4
	}
	return start, length
}
