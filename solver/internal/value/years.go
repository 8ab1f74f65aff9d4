package value

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Years finds the policies with the best average aim, year after year, by relative value iteration: each
// year ends with the values that the next starts with, less a constant. Its model is an [mdp.Model.LaterYear].
type Years struct {
	backward  *Backward
	precision float64
	known     []Guess
	// Unsettled is set once an iteration has run out of years.
	Unsettled bool
}

// Guess holds the values that an iteration ended with, from which one at prices nearby can start.
type Guess struct{ Prices, Later []float64 }

// NewYears prepares iterations that end within precision, as a share of the model's scale and of all years.
func NewYears(m *mdp.Model, aim Aim, precision float64, known ...Guess) *Years {
	backward := NewBackward(m, aim)
	backward.trails = map[layerKey]*trail{}
	return &Years{backward: backward, precision: precision, known: known}
}

// InFaith limits the moves of the policies to come. The next starts from the values of the last, unless that had prices.
func (y *Years) InFaith(f *Faith) {
	y.backward.InFaith(f)
	if y.known = y.known[max(0, len(y.known)-1):]; len(y.known) > 0 && y.known[0].Prices != nil {
		y.known = nil
	}
}

// Try is Solve for a search: it also evaluates the policy once the lake has settled, without a ledger.
func (y *Years) Try(ctx context.Context, prices []float64) (*Policy, Settled, error) {
	p, err := y.Solve(ctx, prices)
	if err != nil {
		return nil, Settled{}, err
	}
	s, err := p.settle(ctx, y.precision, y.backward.trails)
	y.Unsettled = y.Unsettled || s.Short
	return p, s, err
}

// Solve returns the policy that is best when each year that loses a guarantee costs its price. The spread of
// what one more year adds to the values bounds how far the policy is from the best.
func (y *Years) Solve(ctx context.Context, prices []float64) (*Policy, error) {
	// Where the average depends on the start that spread never closes, and acceleration only misleads.
	const mostSetbacks = 12
	var (
		later, tolerance = y.guess(prices), y.precision*y.backward.model.Scale + 1e-13*vec.Sum(prices)
		fast             accelerator
		best, added      []float64
		least, setbacks  = math.Inf(1), 0
	)
	for year := 1; ; year++ {
		before := added
		p, err := y.year(ctx, prices, later)
		if err != nil {
			return nil, err
		}
		added = p.added()
		spread, damped := spreadOf(added), setbacks > mostSetbacks
		if done := spread <= tolerance || damped && spreadOf(plus(added, before, -1)) <= tolerance/100; done || year == mostYears(p.Model) {
			y.known, y.Unsettled = append(y.known, Guess{prices, later}), y.Unsettled || !done
			return p, nil
		}
		switch {
		case damped:
			// Half steps reach the same values, also where whole ones would swing from year to year.
			later = plus(later, added, 0.5)
		case spread < 0.999*least || year == 1:
			fast.doubt(added)
			best, least, later = plus(later, added, 0.5), spread, fast.step(later, added)
		default:
			// The policy has changed, and the steps so far no longer hold.
			if fast, later, setbacks = (accelerator{}), plus(later, added, 0.5), setbacks+1; spread > 2*least {
				later = best
			}
			least = math.Inf(1)
		}
	}
}

// mostYears ends an iteration. Small models can afford the many that a lake needs which goes round in a long cycle.
func mostYears(m *mdp.Model) int {
	return max(maxCycles, min(20_000, 200_000_000/m.Moves()))
}

func (y *Years) year(ctx context.Context, prices, later []float64) (*Policy, error) {
	y.backward.later = later
	clear(y.backward.settled)
	return y.backward.Solve(ctx, prices)
}

// added is what the policy's year adds to the later ones, by state, less its mean.
func (p *Policy) added() []float64 {
	added := plus(p.opening(), p.Later, -1)
	mean := vec.Sum(added) / float64(len(added))
	return vec.Map(added, func(value float64) float64 { return value - mean })
}

// opening is the aim from the start of the policy's year on, by the state in which the year before has ended.
func (p *Policy) opening() []float64 {
	m, first, values := p.Model, p.Layer(0, 0).Value, make([]float64, len(p.Model.Final))
	for state := range values {
		values[state] = first[m.Opening(state/m.Storages, state%m.Storages)]
	}
	return values
}

func spreadOf(values []float64) float64 { return slices.Max(values) - slices.Min(values) }

// guess reads the values on the line between those of the two nearest prices, as a policy's own are straight in them.
func (y *Years) guess(prices []float64) []float64 {
	distance := func(g Guess) float64 { apart := plus(g.Prices, prices, -1); return vec.Dot(apart, apart) }
	slices.SortStableFunc(y.known, func(a, b Guess) int { return cmp.Compare(distance(a), distance(b)) })
	if len(y.known) == 0 {
		return make([]float64, len(y.backward.model.Final))
	}
	near := y.known[0]
	for _, far := range y.known[1:] {
		way := plus(far.Prices, near.Prices, -1)
		if along := vec.Dot(plus(prices, near.Prices, -1), way); along > 0 {
			return plus(near.Later, plus(far.Later, near.Later, -1), along/vec.Dot(way, way))
		}
	}
	return near.Later
}

// Worth is what each last storage adds to the years after, less what the target would in the same regime.
func (p *Policy) Worth(target mdp.Lakes) []float64 {
	m, worth := p.Model, plus(p.Later, p.added(), 1)
	for row := range slices.Chunk(worth, m.Storages) {
		offset := m.Interpolate(row, target)
		for x := range row {
			row[x] -= offset
		}
	}
	return worth
}
