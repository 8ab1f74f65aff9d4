package history

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/law"
	"github.com/forebay-hydro/forebay/solver/history/internal/record"
)

// Comparison sets the fitted laws beside the records. It takes no account of a starting regime.
type Comparison struct {
	// Regimes lists the classes of inflow from the driest; it is empty for independent stages.
	Regimes     []RegimeSummary `json:"regimes,omitempty"`
	PriceLevels int             `json:"price_levels"`
	Inflow      Match           `json:"inflow"`
	Price       Match           `json:"price"`
	// IndependentYearly is the yearly inflow that independent stages would give.
	IndependentYearly Spread `json:"independent_yearly"`
	// PriceClasses lists the classes of a price that remembers, from the cheapest.
	PriceClasses []PriceClassSummary `json:"price_classes,omitempty"`
}

// PriceClassSummary describes one class of price.
type PriceClassSummary struct {
	Name  string  `json:"name"`
	Share float64 `json:"share"`
	// Price is the class's mean over the year.
	Price float64 `json:"price"`
	// Stay is the probability that the next stage is in the same class.
	Stay float64 `json:"stay"`
}

// RegimeSummary describes one class of inflow.
type RegimeSummary struct {
	Name  string  `json:"name"`
	Share float64 `json:"share"`
	// Flow is the class's mean inflow as a share of the river's.
	Flow float64 `json:"flow"`
	// Stay is the mean probability that the next stage is in the same class.
	Stay float64 `json:"stay"`
}

// Match holds the same statistics of a record and of its fit.
type Match struct {
	// From and To name the first and last periods with a value.
	From          string     `json:"from"`
	To            string     `json:"to"`
	CompleteYears int        `json:"complete_years"`
	Record        Statistics `json:"record"`
	Fit           Statistics `json:"fit"`
}

// Statistics describes inflows or prices. Its lists run over the stages.
type Statistics struct {
	// Low, Median and High are the 10%, 50% and 90% quantiles.
	Low    []float64 `json:"low"`
	Median []float64 `json:"median"`
	High   []float64 `json:"high"`
	// Correlation[t] is that of the logarithms of the inflows of stages t and t+1.
	Correlation []float64 `json:"correlation,omitempty"`
	// Persistence correlates a price with that of a month before, once the seasons are taken out.
	// It is nil for inflows, and where prices are too few or do not vary.
	Persistence *float64 `json:"persistence,omitempty"`
	// Yearly describes a year's total inflow or mean price.
	Yearly Spread `json:"yearly"`
}

// Spread describes a yearly figure.
type Spread struct {
	Mean float64 `json:"mean"`
	SD   float64 `json:"sd"`
	// Sorted holds n values, of which the i-th is exceeded in all but i/(n+1) of the years.
	Sorted []float64 `json:"sorted"`
}

// comparedYears are drawn from the fit. They fix its figures to about 1%.
const comparedYears = 10_000

// Compare measures the records, and years drawn from the fit, in the same way.
func (f *Fitted) Compare() *Comparison {
	inflow, price, shuffled := f.drawYears()
	c := &Comparison{
		PriceLevels: max(1, len(f.prices.levels)), PriceClasses: f.summarizePriceClasses(),
		Inflow: f.match(f.inflow, inflow, 1), Price: f.match(f.prices.record, price, len(f.Stages)),
		IndependentYearly: spreadOf(yearlyTotals(shuffled, f.firstSlot), 1),
	}
	if _, years := f.prices.record.Fewest(); years >= shortPrices {
		c.Price.Record.Persistence, c.Price.Fit.Persistence = persistence(f.prices.record), persistence(price)
	}
	recorded, drawn := f.logs(), f.logsOf(inflow)
	for t := 1; t < len(f.Stages); t++ {
		inRecord, _ := record.Correlation(recorded, recorded, f.slot(t), 1)
		inFit, _ := record.Correlation(drawn, drawn, f.slot(t), 1)
		c.Inflow.Record.Correlation, c.Inflow.Fit.Correlation = append(c.Inflow.Record.Correlation, inRecord), append(c.Inflow.Fit.Correlation, inFit)
	}
	if len(f.shares) > 1 {
		c.Regimes = f.summarizeRegimes()
	}
	return c
}

func (f *Fitted) summarizeRegimes() (regimes []RegimeSummary) {
	total := 0.0
	for k, name := range classNames(len(f.shares)) {
		r := RegimeSummary{Name: name, Share: f.shares[k]}
		for t, stage := range f.Stages {
			if r.Flow += law.Mean(law.Atoms(stage.Regimes[k].Inflow)); t > 0 {
				for same := k; same < len(stage.Transition); same += len(f.shares) {
					r.Stay += stage.Transition[k][same] / float64(len(f.Stages)-1)
				}
			}
		}
		regimes, total = append(regimes, r), total+r.Share*r.Flow
	}
	for k := range regimes {
		regimes[k].Flow /= max(total, math.SmallestNonzeroFloat64)
	}
	return regimes
}

// drawYears draws inflows and prices from the stages, and inflows that forget their regime at each stage.
func (f *Fitted) drawYears() (inflow, price, shuffled record.Record) {
	random := rand.New(rand.NewPCG(1, 0))
	pick := func(weights []float64) int { return law.Pick(weights, random.Float64()) }
	draw := func(d *solver.Distribution) float64 { return d.Values[pick(d.Weights)] }
	blank := func() record.Record {
		return record.Record{Step: f.inflow.Step, First: f.firstSlot, Values: make([]float64, comparedYears*len(f.Stages))}
	}
	inflow, price, shuffled = blank(), blank(), blank()
	open, regime := f.regimes(f.shares), 0
	for i := range inflow.Values {
		stage := f.Stages[i%len(f.Stages)]
		now, unrelated := stage.Law, stage.Law
		if open != nil {
			weights := open.Initial
			if stage.Transition != nil {
				weights = stage.Transition[regime]
			} else if i > 0 && f.prices.chain != nil {
				weights = f.yearEnd[regime]
			}
			regime = pick(weights)
			now, unrelated = stage.Regimes[regime], stage.Regimes[pick(open.Initial)]
		}
		inflow.Values[i], price.Values[i], shuffled.Values[i] = draw(now.Inflow), draw(now.Price), draw(unrelated.Inflow)
	}
	return inflow, price, shuffled
}

// match divides yearly totals by per: 1 for volumes, and the number of stages for prices.
func (f *Fitted) match(recorded, drawn record.Record, per int) Match {
	measure := func(r record.Record) (s Statistics) {
		for t := range f.Stages {
			sorted := r.Sorted(f.slot(t))
			// Without interpolation, a fit that repeats the recorded values has their quantiles.
			at := func(p float64) float64 { return sorted[int(p*float64(len(sorted)))] }
			s.Low, s.Median, s.High = append(s.Low, at(0.1)), append(s.Median, at(0.5)), append(s.High, at(0.9))
		}
		s.Yearly = spreadOf(yearlyTotals(r, f.firstSlot), per)
		return s
	}
	first, last := recorded.First, recorded.End()-1
	for math.IsNaN(recorded.At(first)) {
		first++
	}
	for math.IsNaN(recorded.At(last)) {
		last--
	}
	return Match{
		From: recorded.Step.Name(first), To: recorded.Step.Name(last), CompleteYears: len(recorded.CompleteYears(f.firstSlot)),
		Record: measure(recorded), Fit: measure(drawn),
	}
}

func yearlyTotals(r record.Record, firstSlot int) (totals []float64) {
	for _, start := range r.CompleteYears(firstSlot) {
		totals = append(totals, record.Mean(r.Year(start))*float64(r.Step.PerYear()))
	}
	return totals
}

func spreadOf(totals []float64, per int) Spread {
	if len(totals) == 0 {
		return Spread{}
	}
	for i := range totals {
		totals[i] /= float64(per)
	}
	slices.Sort(totals)
	const kept = 199
	s := Spread{Mean: record.Mean(totals), SD: deviation(totals), Sorted: totals}
	if len(totals) > kept {
		s.Sorted = make([]float64, kept)
		for i := range s.Sorted {
			s.Sorted[i] = record.Quantile(totals, float64(i+1)/(kept+1))
		}
	}
	return s
}

// deviation is a sample's standard deviation, or 0 for fewer than two values.
func deviation(values []float64) float64 {
	mean, squares := record.Mean(values), 0.0
	for _, v := range values {
		squares += (v - mean) * (v - mean)
	}
	return math.Sqrt(squares / float64(max(len(values)-1, 1)))
}

func (f *Fitted) logs() record.Record { return f.logsOf(f.inflow) }

// logsOf takes logarithms of inflows, so that one flood does not decide a correlation.
func (f *Fitted) logsOf(inflow record.Record) record.Record {
	scales := make([]func(float64) float64, len(f.Stages))
	for slot := range scales {
		scales[slot] = law.Logarithmic(record.Mean(f.inflow.Sorted(slot)))
	}
	return inflow.Map(func(index int, v float64) float64 { return scales[index%len(scales)](v) })
}
