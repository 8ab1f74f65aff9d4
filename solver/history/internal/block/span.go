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

// In gives the period's length in a lane, and its start if the lane's year tells that.
func (s Span) In(l Lane) (start time.Time, length time.Duration, dated bool) {
	if s.Step == 0 {
		return start, s.length, false
	}
	const leapYear = 2000
	year := l.Year
	// A year that starts in October may be named after its start or its end.
	if dated = year != 0 && (s.opening == 0 || l.straddles); !dated {
		year = leapYear
	} else if s.Slot < s.opening {
		year++
	}
	index := year*s.Step.PerYear() + s.Slot
	start = s.Step.Start(index)
	if length = s.Step.Start(index + 1).Sub(start); !dated {
		length = (length + 3*s.Step.Length(s.Slot)) / 4
	}
	return start, length, dated
}
