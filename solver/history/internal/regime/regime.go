// Package regime fits a Markov chain of dry and wet spells to a record of inflows.
//
// Each inflow is replaced by its normal score among those of its slot in the year. A running mean
// of the scores, the wetness, is cut into classes. Transitions and the inflows of each class come
// from the normal laws that have the record's correlations, not from counts: a century leaves only
// a few years in each cell of a table, and a policy would lean on every cell that happens to be empty.
package regime

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/history/internal/law"
	"github.com/forebay-hydro/forebay/solver/history/internal/record"
)

// monthlyMemory is the weight that the wetness of a month ago keeps. It lets the regime tell a
// wet month in a drought from a wet month in a wet year.
const monthlyMemory = 0.25

// Model is a chain of classes, from the driest to the wettest.
type Model struct {
	classes classes
	memory  float64
	// inflows and wetness hold the fitted record's sorted values, by slot.
	inflows, wetness ranking
	// persistence[slot] correlates the wetness with that of the period before, and link[slot]
	// with the slot's own inflow.
	persistence, link []float64
}

// Fit needs at least one inflow in every slot, and two classes or more.
func Fit(inflow record.Record, count int) *Model {
	perYear := inflow.Step.PerYear()
	m := &Model{classes: newClasses(count), memory: math.Pow(monthlyMemory, 12/float64(perYear)), inflows: rank(inflow)}
	scores := m.inflows.scores(inflow)
	running := m.running(scores)
	m.wetness = rank(running)
	wetness := m.wetness.scores(running)
	m.link = correlations(scores, wetness, 0)
	// Weekly steps are made to add up to the persistence over a month, on which storage depends.
	month := int(math.Round(float64(perYear) / 12))
	overMonth := correlations(wetness, wetness, month)
	for slot := range perYear {
		r := overMonth[(slot+(month-1)/2)%perYear]
		if month > 1 {
			r = math.Pow(max(r, 0), 1/float64(month))
		}
		m.persistence = append(m.persistence, r)
	}
	return m
}

// ranking holds sorted values by slot.
type ranking [][]float64

func rank(r record.Record) ranking {
	sorted := make(ranking, r.Step.PerYear())
	for slot := range sorted {
		sorted[slot] = r.Sorted(slot)
	}
	return sorted
}

// scores gives each value the normal score of its rank, which is finite also for a value outside
// the ranked ones. Equal values share their middle rank.
func (sorted ranking) scores(r record.Record) record.Record {
	return r.Map(func(index int, v float64) float64 {
		values := sorted[index%len(sorted)]
		lower, _ := slices.BinarySearch(values, v)
		notHigher, _ := slices.BinarySearch(values, math.Nextafter(v, math.Inf(1)))
		return score(float64(lower+notHigher+1) / float64(2*len(values)+2))
	})
}

// running is the fading mean of the scores so far. After a gap it starts afresh.
func (m *Model) running(scores record.Record) record.Record {
	mean := math.NaN()
	return record.Make(scores.Step, scores.First, scores.End(), func(index int) float64 {
		if z := scores.At(index); math.IsNaN(mean) {
			mean = z
		} else {
			mean = m.memory*mean + (1-m.memory)*z
		}
		return mean
	})
}

// correlations gives one for each slot. Each is drawn towards the year's mean by the weight of a
// few years, which steadies a short record and leaves a long one alone.
func correlations(a, b record.Record, lag int) []float64 {
	const priorYears = 3
	values, pairs := make([]float64, a.Step.PerYear()), make([]float64, a.Step.PerYear())
	var sum, total float64
	for slot := range values {
		r, n := record.Correlation(a, b, slot, lag)
		values[slot], pairs[slot] = r, float64(n)
		sum, total = sum+r*float64(n), total+float64(n)
	}
	for slot, r := range values {
		values[slot] = (r*pairs[slot] + priorYears*sum/max(total, 1)) / (pairs[slot] + priorYears)
	}
	return values
}

// Classify gives the class of every period of a record, from that period's inflow and earlier ones.
func (m *Model) Classify(inflow record.Record) record.Record {
	return m.wetness.scores(m.running(m.inflows.scores(inflow))).Map(func(_ int, z float64) float64 {
		return float64(m.classes.of(z))
	})
}

// Shares is the probability of each class, the same at every time of year.
func (m *Model) Shares() []float64 {
	shares := make([]float64, m.classes.count())
	for k := range shares {
		shares[k] = m.classes.share(k)
	}
	return shares
}

// ClassAt is the class of a period that is wetter than the given share of years.
func (m *Model) ClassAt(share float64) int { return m.classes.of(score(share)) }

// Transition leads from the period before into a slot.
func (m *Model) Transition(slot int) [][]float64 { return m.classes.chain(m.persistence[slot]) }

// Inflows gives a slot's inflows in each class. Together they have the record's mean.
func (m *Model) Inflows(slot int) [][]law.Atom {
	const points, reach, strongest, negligible = 100, 3.5, 0.9999, 1e-7
	sorted, link := m.inflows[slot], min(max(m.link[slot], -strongest), strongest)
	// A record understates the spread of the years to come, the more so the shorter it is.
	widening := 1 + 1/float64(len(sorted))
	byClass := make([][]law.Atom, m.classes.count())
	for i := range points {
		z := reach * (2*(float64(i)+0.5)/points - 1)
		inflow := inflowAt(sorted, z*widening)
		for k := range byClass {
			if weight := density(z) * m.classes.given(k, z, link); weight > negligible {
				byClass[k] = append(byClass[k], law.Atom{Value: inflow, Weight: weight})
			}
		}
	}
	mean := 0.0
	for k, atoms := range byClass {
		mean += m.classes.share(k) * law.Mean(atoms)
	}
	if mean > 0 {
		for k, atoms := range byClass {
			byClass[k] = law.Scaled(atoms, record.Mean(sorted)/mean)
		}
	}
	return byClass
}

// inflowAt is the inflow with normal score z. Below the lowest on record it goes on as the
// log-normal law through that lowest and the median, since a worse drought will come.
func inflowAt(sorted []float64, z float64) float64 {
	lowest, lowestScore := sorted[0], score(1/float64(len(sorted)+1))
	if z >= lowestScore || lowest == 0 || lowestScore == 0 {
		return record.Quantile(sorted, below(z))
	}
	median := record.Quantile(sorted, 0.5)
	return median * math.Pow(lowest/median, z/lowestScore)
}
