package target

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// UpperBound is a probability of success that no policy on the model's storage grid beats.
func UpperBound(ctx context.Context, m *mdp.Model, threshold float64, cores int) (float64, error) {
	return rounded(ctx, m, threshold, roundUp, cores)
}

// LowerBound is the probability that a policy solved by rounding is sure to reach.
func LowerBound(ctx context.Context, m *mdp.Model, threshold float64, cores int) (float64, error) {
	return rounded(ctx, m, threshold, roundDown, cores)
}

func rounded(ctx context.Context, m *mdp.Model, threshold float64, round rounding, cores int) (float64, error) {
	need := firstNeed(m, threshold)
	s := sweep{model: m, variants: []promise.List{m.Promises}, cores: cores, progress: func(int, int) {}}
	tables, err := s.run(ctx, []rounding{round}, covered(m, threshold), Span{need, need})
	if err != nil {
		return 0, err
	}
	return probabilityAt(m, tables[0][0], need), nil
}

// Map bounds the best probability of success by level of the lead guarantee and by gain. At the threshold
// the bounds are those of a policy and of UpperBound; at other gains they may be one gain step wider.
func Map(ctx context.Context, m *mdp.Model, threshold float64, levels, gains []float64, progress func(done, total int)) (low, high [][]float64, err error) {
	own, needs, all := covered(m, threshold), make([]Span, len(gains)), flat
	for i, gain := range gains {
		// Where the year's end treats this gain otherwise than the threshold, one bound moves a step outwards.
		need, leniency := firstNeed(m, gain), slices.Compare(own, covered(m, gain))
		needs[i] = Span{need + min(0, leniency), need + max(0, leniency)}
		all = all.join(needs[i])
	}
	s := sweep{model: m, variants: vec.Map(levels, m.Promises.WithLevel), cores: parallel.Cores(), progress: progress}
	tables, err := s.run(ctx, []rounding{roundDown, roundUp}, own, all)
	for _, pair := range tables {
		lows, highs := make([]float64, len(gains)), make([]float64, len(gains))
		for i, need := range needs {
			lows[i] = probabilityAt(m, pair[0], need.Last)
			highs[i] = max(lows[i], probabilityAt(m, pair[1], need.First))
		}
		low, high = append(low, lows), append(high, highs)
	}
	return low, high, err
}

// probabilityAt keeps the six decimals that single precision can vouch for.
func probabilityAt(m *mdp.Model, first *valueTable[float32], need int) float64 {
	if m.Start.Lost != 0 {
		return 0
	}
	return sixDecimals(m.AtStart(func(state int) float64 { return float64(first.at(state, need)) }))
}

func sixDecimals(probability float64) float64 { return max(0, min(1, math.Round(probability*1e6)/1e6)) }
