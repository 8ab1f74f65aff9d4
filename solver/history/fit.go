package history

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/law"
	"github.com/forebay-hydro/forebay/solver/history/internal/record"
	"github.com/forebay-hydro/forebay/solver/history/internal/regime"
	"github.com/forebay-hydro/forebay/solver/internal/calendar"
)

// Solving takes time in proportion to the values of a law.
const (
	inflowValues       = 20
	regimeInflowValues = 14
	priceValues        = 12
	regimePriceValues  = 8
)

const (
	maxClasses = 9
	// fewestForClasses is the number of years that a correlation needs.
	fewestForClasses = 3
)

// startShares places each starting regime among the years, from the driest.
var startShares = map[string]float64{"very dry": 0.02, "dry": 0.16, "normal": 0.5, "wet": 0.75, "very wet": 0.98}

// Fitted holds the laws fitted to a history.
type Fitted struct {
	Stages []solver.Stage
	// Regimes is nil when stages are independent. With classes or levels of price, the classes of
	// inflow are listed for the cheapest, then for the next.
	Regimes *solver.Regimes
	// Warnings are sentences on what is doubtful in the records, and on what they cannot support.
	Warnings []string

	inflow    record.Record
	prices    prices
	firstSlot int
	// shares weighs the classes of inflow.
	shares []float64
	// classes holds the class of every recorded period.
	classes record.Record
	// wetness has the thresholds of those classes. It is nil with a single one.
	wetness *regime.Model
	// yearEnd leads from the last stage's regimes to those of the next year's first.
	yearEnd [][]float64
	// years lists the first period of each year to replay, and heldOut those of them that a refit has not seen.
	years, heldOut []int
	// sites is nil unless a site of the valley has a record of its own.
	sites *sites
}

// Fit turns a history into stages, with classes of price only if the history gives their number.
// Its error is a solver.FieldErrors with fields under "history".
func Fit(h solver.History) (*Fitted, error) {
	h.PriceClasses = cmp.Or(h.PriceClasses, 1)
	return FitRemembering(h)
}

// FitRemembering is Fit as a study does it: where the history leaves them open, prices get as many classes as their memory calls for.
func FitRemembering(h solver.History) (*Fitted, error) {
	return FitValley(solver.Instance{History: &h})
}

// FitValley is FitRemembering for an instance's History and the records of its Sites. If there is such a record,
// the laws and the years give every site's inflow. Faults in one have fields under "sites".
func FitValley(in solver.Instance) (*Fitted, error) {
	var faults solver.FieldErrors
	h := *cmp.Or(in.History, &solver.History{})
	recorded := parseSeries(h.Inflow, Inflow, &faults)
	price := parseSeries(h.Price, Price, &faults)
	recorded, h.Inflow.Warnings = countedYears(h, recorded, &faults)
	checkOptions(h, &faults)
	checkPriceOptions(h, &faults)
	if err := faults.Err(); err != nil {
		return nil, err
	}
	f := &Fitted{firstSlot: firstSlot(recorded.Step, h), inflow: recorded.Map(func(_ int, v float64) float64 { return max(v, 0) })}
	for _, w := range slices.Concat(warningsOf(h.Inflow, Inflow, recorded), warningsOf(h.Price, Price, price)) {
		f.Warnings = append(f.Warnings, w.Text)
	}
	price = inStep(price, recorded.Step)
	count, size := classCount(f.inflow, h, &faults), priceValues
	if count > 1 {
		size = regimePriceValues
	}
	f.prices = fitPrices(price, h, f.firstSlot, size, &faults)
	f.readSites(in, &faults)
	if err := faults.Err(); err != nil {
		return nil, err
	}
	model := f.fitInflows(f.inflow, count)
	f.years = f.inflow.CompleteYears(f.firstSlot)
	start := f.shares
	if h.StartRegime != "" {
		class := slices.Index(classNames(count), h.StartRegime)
		if class < 0 {
			class = model.ClassAt(startShares[h.StartRegime])
		}
		start = make([]float64, count)
		start[class] = 1
		// The promise is then made for such years alone.
		f.years = slices.DeleteFunc(f.years, func(year int) bool { return f.classes.At(year) != float64(class) })
	}
	if f.Regimes = f.regimes(start); h.StartRegime != "" {
		f.Regimes.NextYear = f.regimes(f.shares).Initial
	}
	f.warn(h, recorded, price)
	f.warnOfChange()
	return f, nil
}

func checkOptions(h solver.History, faults *solver.FieldErrors) {
	if h.Regimes < 0 || h.Regimes > maxClasses {
		faults.Add("history.regimes", "The number of regimes must be from 1 to %d.", maxClasses)
	}
	if h.StartMonth < 0 || h.StartMonth > 12 {
		faults.Add("history.start_month", "The first month must be from 1, for January, to 12.")
	}
	if _, known := startShares[h.StartRegime]; h.StartRegime != "" && !known {
		faults.Add("history.start_regime", "The year can start very dry, dry, normal, wet or very wet, not %q.", h.StartRegime)
	}
}

// classCount is the number of regimes asked for, or as many as the record's length supports.
func classCount(inflow record.Record, h solver.History, faults *solver.FieldErrors) int {
	slot, years := inflow.Fewest()
	count := h.Regimes
	switch {
	case count > 1 && years < fewestForClasses:
		faults.Add("history.regimes", "Regimes need at least %d years of inflows, and the record has %d for %s.", fewestForClasses, years, inflow.Step.Label(slot))
	case count > 0:
	case years < 5:
		count = 1
	case years < 10:
		count = 3
	case years < 25:
		count = 4
	default:
		count = 5
	}
	if count == 1 && h.StartRegime != "" {
		faults.Add("history.start_regime", "With a single regime the year has no state to start in. Use more regimes, or leave the start open.")
	}
	return count
}

func classNames(count int) []string {
	switch count {
	case 1:
		return []string{""}
	case 2:
		return []string{"dry", "wet"}
	case 3:
		return []string{"dry", "normal", "wet"}
	case 4:
		return []string{"very dry", "dry", "normal", "wet"}
	case 5:
		return []string{"very dry", "dry", "normal", "wet", "very wet"}
	}
	names := make([]string, count)
	for k := range names {
		names[k] = fmt.Sprintf("wetness %d of %d", k+1, count)
	}
	return names
}

// fitInflows makes the stages from the given part of the record, and classes the whole of it.
func (f *Fitted) fitInflows(seen record.Record, count int) (model *regime.Model) {
	f.shares, f.classes = []float64{1}, f.inflow.Map(func(int, float64) float64 { return 0 })
	if count > 1 {
		model = regime.Fit(seen, count)
		f.shares, f.classes, f.wetness = model.Shares(), model.Classify(f.inflow), model
	}
	f.Stages, f.sites = make([]solver.Stage, seen.Step.PerYear()), f.sites.linked(seen, f.inflow)
	for t := range f.Stages {
		slot := f.slot(t)
		recorded := seen.Sorted(slot)
		byClass, size, transition := [][]law.Atom{law.Equal(recorded)}, inflowValues, [][]float64{{1}}
		if model != nil {
			byClass, size, transition = model.Inflows(slot), regimeInflowValues, model.Transition(slot)
		}
		var inflows []*solver.Distribution
		for _, atoms := range byClass {
			inflows = append(inflows, law.Compact(atoms, size, law.Logarithmic(record.Mean(recorded))))
		}
		stage, moves := newStage(f.sites.laws(slot, inflows, f.shares), f.prices.laws[slot]), together(transition, f.prices.moves(t == 0))
		if stage.Label = seen.Step.Label(slot); t == 0 {
			f.yearEnd = moves
		} else if stage.Regimes != nil {
			stage.Transition = moves
		}
		f.Stages[t] = stage
	}
	return model
}

// Hours gives the length of each stage, in a year without 29 February.
func (f *Fitted) Hours() []float64 {
	hours := make([]float64, len(f.Stages))
	for t := range hours {
		hours[t] = f.inflow.Step.Length(f.slot(t)).Hours()
	}
	return hours
}

func (f *Fitted) slot(stage int) int { return (f.firstSlot + stage) % f.inflow.Step.PerYear() }

// newStage pairs each class of inflow with each class or level of price.
func newStage(rivers []solver.Law, prices []*solver.Distribution) (stage solver.Stage) {
	for _, price := range prices {
		for _, river := range rivers {
			river.Price = price
			stage.Regimes = append(stage.Regimes, river)
		}
	}
	if len(stage.Regimes) == 1 {
		return solver.Stage{Law: stage.Regimes[0]}
	}
	return stage
}

// together gives the transitions of such pairs, as the river and the price move independently.
func together(river, price [][]float64) (rows [][]float64) {
	for _, priceRow := range price {
		for _, riverRow := range river {
			var row []float64
			for _, p := range priceRow {
				for _, q := range riverRow {
					row = append(row, p*q)
				}
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// regimes names and weighs the first stage's regimes, given the weights of its classes.
func (f *Fitted) regimes(classes []float64) *solver.Regimes {
	levels := f.prices.shares
	if len(classes)*len(levels) == 1 {
		return nil
	}
	regimes, priceClasses := &solver.Regimes{YearEnd: f.yearEnd, PriceClasses: len(f.prices.chain), Rivers: len(classes)}, f.PriceClasses()
	for level, levelShare := range levels {
		for class, name := range classNames(len(classes)) {
			if len(levels) > 1 && name != "" {
				name += ", "
			}
			if priceClasses != nil {
				name += "price " + priceClasses[level]
			} else if len(levels) > 1 {
				name += levelNames[len(levels)][level] + " prices"
			}
			regimes.Names, regimes.Initial = append(regimes.Names, name), append(regimes.Initial, levelShare*classes[class])
		}
	}
	return regimes
}

func firstSlot(step calendar.Step, h solver.History) int {
	return step.FirstSlot(time.Month(min(max(h.StartMonth, 1), 12)))
}

// Labels names the stages that Fit makes from h. It reads only the start month and the step.
func Labels(h solver.History) []string {
	step, known := calendar.Parse(h.Inflow.Step)
	if !known {
		step = calendar.Month
	}
	labels := make([]string, step.PerYear())
	for t := range labels {
		labels[t] = step.Label((firstSlot(step, h) + t) % step.PerYear())
	}
	return labels
}
