package history

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/law"
	"github.com/forebay-hydro/forebay/solver/history/internal/record"
	"github.com/forebay-hydro/forebay/solver/internal/calendar"
)

const forwardField = "history.forward_prices"

// forwardMonths gives the prices of the curve's first twelve months by their place from January, with NaN where it has none.
func forwardMonths(h solver.History, faults *solver.FieldErrors) []float64 {
	if h.ForwardPrices == nil {
		return nil
	}
	var own solver.FieldErrors
	r, ok := recordAt(forwardField, *h.ForwardPrices, Price, &own)
	if ok {
		r = inStep(r, calendar.Month)
	}
	first := slices.IndexFunc(r.Values, func(v float64) bool { return !math.IsNaN(v) })
	switch {
	case len(h.ForwardCurve) > 0:
		faults.Add(forwardField, "Give either forward prices by date or a forward curve, but not both: the one takes the place of the other.")
	case !ok && len(h.ForwardPrices.Periods) > 0:
		*faults = append(*faults, own[0])
	case first < 0:
		faults.Add(forwardField, "The forward prices need a price for at least one month.")
	default:
		prices := make([]float64, 12)
		for month := r.First + first; month < r.First+first+12; month++ {
			prices[month%12] = r.At(month)
		}
		return prices
	}
	return nil
}

// forwardCurve returns the history's curve. The months that forward prices do not cover keep the record's
// shape, and move as much as those that they cover.
func forwardCurve(r record.Record, h solver.History) []float64 {
	curve := forwardMonths(h, &solver.FieldErrors{})
	if curve == nil {
		return h.ForwardCurve
	}
	byMonth := make([][]float64, len(curve))
	for slot, mean := range meanPrices(r, nil) {
		month := r.Step.MonthOf(slot) - 1
		byMonth[month] = append(byMonth[month], mean)
	}
	var covered []float64
	for month, price := range curve {
		if !math.IsNaN(price) {
			covered = append(covered, record.Mean(byMonth[month]))
		}
	}
	recentre := law.Recentre(law.Equal(covered), record.Mean(curve))
	for month, price := range curve {
		if math.IsNaN(price) {
			curve[month] = recentre([]law.Atom{{Value: record.Mean(byMonth[month])}})[0].Value
		}
	}
	return curve
}

func (f *Fitted) warnOfForward(h solver.History) {
	if h.ForwardPrices == nil {
		return
	}
	for _, w := range h.ForwardPrices.Warnings {
		f.warnf("In the forward prices: %s", w.Text)
	}
	if own, recorded := unitIn(Price, h.ForwardPrices.Unit).Currency, unitIn(Price, h.Price.Unit).Currency; own != "" && recorded != "" && own != recorded {
		f.warnf("The forward prices are in %s, and the record of prices is in %s. Nothing was converted, so the gains are in %s.", own, recorded, own)
	}
}
