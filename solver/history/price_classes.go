package history

import (
	"fmt"
	"math"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/law"
	"github.com/forebay-hydro/forebay/solver/history/internal/market"
	"github.com/forebay-hydro/forebay/solver/history/internal/record"
)

const maxPriceClasses = 12

// priceClassCount is the number of classes asked for, or as many as the record's memory calls for.
func priceClassCount(r record.Record, h solver.History, faults *solver.FieldErrors) int {
	slot, years := r.Fewest()
	switch {
	case h.PriceClasses > 1 && years < shortPrices:
		faults.Add("history.price_classes", "Price classes need at least %d years of prices, and the record has %d for %s.", shortPrices, years, r.Step.Label(slot))
		return 1
	case h.PriceLevels > 0 || years < shortPrices:
		return 1
	case h.PriceClasses > 0:
		return h.PriceClasses
	}
	// A short memory is served by a few classes of several prices each, which are solved much sooner.
	switch persistence, _ := market.Persistence(r); {
	case persistence < 2/math.Sqrt(12*float64(years)):
		return 1 // no more than chance would give
	case persistence < 0.5:
		return 3
	case persistence < 0.75:
		return 5
	}
	return 8
}

// fitClasses makes the laws of at most count classes, with about size values in a slot.
// It reports false, and changes nothing, if the prices follow the seasons alone.
func (p *prices) fitClasses(count, size int) bool {
	model := market.Fit(p.rescaled, count, size)
	if model != nil {
		p.shares, p.chain, p.laws = model.Shares, model.Transition, model.Prices
	}
	return model != nil
}

func (f *Fitted) summarizePriceClasses() (classes []PriceClassSummary) {
	p := f.prices
	for class, name := range f.PriceClasses() {
		summary := PriceClassSummary{Name: name, Share: p.shares[class], Stay: p.chain[class][class]}
		for _, laws := range p.laws {
			summary.Price += law.Mean(law.Atoms(laws[class])) / float64(len(p.laws))
		}
		classes = append(classes, summary)
	}
	return classes
}

func persistence(r record.Record) *float64 {
	if found, known := market.Persistence(r); known {
		return &found
	}
	return nil
}

// PriceClasses names the classes of a price that remembers, from the cheapest. It is nil without any.
func (f *Fitted) PriceClasses() (names []string) {
	for class := range f.prices.chain {
		names = append(names, fmt.Sprintf("class %d of %d", class+1, len(f.prices.chain)))
	}
	return names
}

// Rivers names the classes of inflow, from the driest. It is nil when inflows are independent.
func (f *Fitted) Rivers() []string {
	if len(f.shares) == 1 {
		return nil
	}
	return classNames(len(f.shares))
}
