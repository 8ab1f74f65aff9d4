package history

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/record"
)

// Below these numbers of years a record is called short.
const (
	shortInflows = 30
	shortPrices  = 3
	shortMemory  = 5
)

func (f *Fitted) warnf(format string, args ...any) {
	f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
}

// warn looks at the fit beside the records as they were given.
func (f *Fitted) warn(h solver.History, inflow, price record.Record) {
	step := inflow.Step.String()
	switch complete := len(f.inflow.CompleteYears(f.firstSlot)); {
	case complete == 0:
		f.warnf("The inflow record has no complete year from %s, so the promise cannot be tested on it.", f.Stages[0].Label)
	case complete < shortInflows:
		f.warnf("The inflow record is short, with %s. It may lack the droughts that decide a promise, and tests the promise only loosely.", count(complete, "complete year"))
	}
	if h.StartRegime != "" && len(f.years) == 0 {
		f.warnf("No complete year on record started %s, so the promise cannot be tested on it.", h.StartRegime)
	}
	if r := f.plainPersistence(); len(f.shares) == 1 && r > 0 {
		f.warnf("Inflows are treated as independent, but on this river dry %ss follow dry %ss (correlation %.2f). The level will hold less often than promised; use more regimes.", step, step, r)
	}
	if negative := len(slices.DeleteFunc(slices.Clone(inflow.Values), func(v float64) bool { return !(v < 0) })); negative > 0 {
		f.warnf("The inflow is negative in %s, and was taken as zero there.", count(negative, step))
	}
	f.warnOfPrices(h)
	f.warnOfForward(h)
	for _, year := range h.ExcludePriceYears {
		if perYear := price.Step.PerYear(); year < price.First/perYear || year > (price.End()-1)/perYear {
			f.warnf("The prices of %d were to be left out, but the record has none.", year)
		}
	}
}

// typedPrices is the source of the one year that the study form makes of a typed price.
const typedPrices = "typed prices"

func (f *Fitted) warnOfPrices(h solver.History) {
	_, years := f.prices.record.Fewest()
	step, chosen, remembers := f.inflow.Step.String(), h.PriceLevels == 0 && h.PriceClasses == 0, f.prices.chain != nil
	crisis := strings.Join(crisisYears(f.prices.record), " and ")
	switch ratio := f.priceSpreadRatio(); {
	case years < shortPrices && h.Price.Source == typedPrices:
		f.warnf("Prices were typed, and not recorded. The policies take them as certain, and the gain will vary more than shown.")
		return
	case years < shortPrices:
		f.warnf("The price record is short, with %s for some %ss. The policies take those prices as nearly certain, and the gain will vary more than shown.", count(years, "year"), step)
		if chosen {
			f.warnf("That is too short to tell whether dear %ss follow dear %ss, so prices are taken as independent. It takes %d years.", step, step, shortPrices)
		}
	case remembers && years < shortMemory:
		f.warnf("The price record is short, with %s for some %ss: too short to tell well how long dear and cheap spells last.", count(years, "year"), step)
	case remembers && len(h.ExcludePriceYears) == 0:
		if dear := crisisYears(f.prices.whole); dear != nil {
			f.warnf("Prices in %s were over twice the usual. The result takes such years to come as often as on record: leave them out if you expect none.",
				strings.Replace(strings.Join(dear, " and "), " and ", ", ", max(0, len(dear)-2)))
		}
	case len(f.prices.shares) == 1 && ratio > 1.5:
		advice := "Yearly price levels account for that."
		if crisis != "" {
			advice = fmt.Sprintf("Prices in %s were over twice the usual, and weigh heavily on the result: leave them out, or use yearly price levels.", crisis)
		}
		f.warnf("The gain will vary more than shown: prices are drawn anew each %s, but on record their yearly means vary %.1f times as much. %s", step, ratio, advice)
	}
	if h.Inflow.Step == "week" && h.Price.Step != "week" && !remembers {
		f.warnf("Each week draws anew from monthly prices, so a policy can wait for dear weeks that the record does not show. The gain is overstated, less so with yearly price levels.")
	}
}

// plainPersistence is the mean correlation of inflows with those of the period before, or 0 unless
// it is both large and well beyond chance.
func (f *Fitted) plainPersistence() float64 {
	logs := f.logs()
	var sum, total float64
	for slot := range logs.Step.PerYear() {
		r, pairs := record.Correlation(logs, logs, slot, 1)
		sum, total = sum+r*float64(pairs), total+float64(pairs)
	}
	if mean := sum / total; mean > max(0.2, 3/math.Sqrt(total)) {
		return mean
	}
	return 0
}

// crisisYears names the calendar years whose mean price is more than twice the median year's.
func crisisYears(r record.Record) (names []string) {
	totals := yearlyTotals(r, 0)
	if len(totals) < shortPrices {
		return nil
	}
	median := record.Quantile(slices.Sorted(slices.Values(totals)), 0.5)
	for i, start := range r.CompleteYears(0) {
		if median > 0 && totals[i] > 2*median {
			names = append(names, strconv.Itoa(start/r.Step.PerYear()))
		}
	}
	return names
}

// priceSpreadRatio compares the spread of the yearly mean prices with that of independent periods.
func (f *Fitted) priceSpreadRatio() float64 {
	r := f.prices.record
	variance := 0.0
	for slot := range r.Step.PerYear() {
		variance += math.Pow(deviation(r.Sorted(slot)), 2)
	}
	if variance == 0 {
		return 0
	}
	return deviation(yearlyTotals(r, f.firstSlot)) / math.Sqrt(variance)
}
