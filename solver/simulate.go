package solver

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/tally"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Trial says which years to simulate, and the gain that counts as success.
type Trial struct {
	Years     int
	Seed      uint64
	Threshold float64
	// RoundDown counts an additive policy's gains as the viability recursion does, for figures that compare with its own.
	RoundDown bool
	// Keep is the number of first years that each Sample lists in Kept. Without any, it has no Exceedance.
	Keep int
}

// Sample summarises one policy over the simulated years.
type Sample struct {
	Mean, SD float64
	// Held is the share of years in which all guarantees held, and Joint that in which the gain
	// reached the threshold too.
	Held, Joint float64
	// Paths are the first years.
	Paths []Path
	// Misses is the law of a year's deepest miss, by rising depth, without the years that miss nothing.
	Misses []Miss
	// Demands has an entry for each of the instance's, from the first 35,000 years or so.
	Demands []Supply
	Kept    KeptYears
	gains   tally.Distribution
	// slack is the rounding error allowed when a gain is compared with another, such as the threshold.
	slack, threshold float64
}

// KeptYears lists the first simulated years under one policy.
type KeptYears struct {
	Gain []float64
	Held []bool
	// Inflow is the total of a year's stages, and Price their mean. The policies of a trial share them.
	Inflow, Price []float64
}

// GainOdds is a line through the shares of years that earn at least each gain: Reached of all years, and Joint
// of those that keep the guarantees too. Gains ascend. One that is listed twice is a step, and has the first's shares.
type GainOdds struct {
	Gains   []float64 `json:"gains"`
	Reached []float64 `json:"reached"`
	Joint   []float64 `json:"joint"`
}

// At reads the line at a gain.
func (o GainOdds) At(gain float64) (reached, joint float64) {
	noise := 1e-8 * math.Abs(gain) // a report keeps nine digits
	i, _ := slices.BinarySearch(o.Gains, gain-noise)
	switch {
	case i == len(o.Gains):
		return 0, 0
	case i == 0 || o.Gains[i] <= gain+noise:
		return o.Reached[i], o.Joint[i]
	}
	back := (o.Gains[i] - gain) / (o.Gains[i] - o.Gains[i-1])
	return o.Reached[i] + back*(o.Reached[i-1]-o.Reached[i]), o.Joint[i] + back*(o.Joint[i-1]-o.Joint[i])
}

// Miss is the share of all years whose deepest miss of a guarantee is Depth hm³.
type Miss struct {
	Depth float64 `json:"depth"`
	Share float64 `json:"share"`
}

// Supply says how well one demand is served over some years. What rationing cuts is not owed.
type Supply struct {
	Years int `json:"years"`
	// Reliability is the share of years in which all that was owed was served, and Rationed that in which less was owed.
	Reliability float64 `json:"reliability"`
	Rationed    float64 `json:"rationed,omitempty"`
	// WorstYear is the largest shortage of a year, in hm³. On the record, WorstName names that year.
	WorstYear float64 `json:"worst_year"`
	WorstName string  `json:"worst_year_name,omitempty"`
	// LongestShortage counts stages in a row. Only the long run's replay counts across a year's end.
	LongestShortage int `json:"longest_shortage"`
}

// TailMean is the mean gain of the given share of years, from the worst up.
func (s *Sample) TailMean(share float64) float64 { return s.gains.TailMean(share) }

// Quantile is the gain that the given share of years do not exceed, to a ten-thousandth of the gains' range.
func (s *Sample) Quantile(share float64) float64 { return s.gains.Quantile(share) }

// ShareBelow is the share of years that earn less than gain.
func (s *Sample) ShareBelow(gain float64) float64 { return s.gains.ShareBelow(gain - s.slack) }

// Exceedance stays within 0.0005 of the sample's shares, and has them exactly at the trial's threshold.
// It is nil unless the trial kept years.
func (s *Sample) Exceedance() *GainOdds {
	if len(s.Kept.Gain) == 0 {
		return nil
	}
	e := &GainOdds{}
	for _, corner := range s.gains.Outline(s.threshold, s.slack, 0.0005) {
		e.Gains, e.Reached, e.Joint = append(e.Gains, corner.Value), append(e.Reached, corner.All), append(e.Joint, corner.Unmarked)
	}
	return e
}

// HeldBelow is the share of years that keep the guarantees and earn less than gain. It needs a trial that kept years.
func (s *Sample) HeldBelow(gain float64) float64 { return s.gains.UnmarkedBelow(gain - s.slack) }

// Path is one year under one policy.
type Path struct {
	// Storage and Gain have an entry for the start and one after each stage. Gain is cumulated,
	// and its last entry includes the final value.
	Storage []float64 `json:"storage"`
	Gain    []float64 `json:"gain"`
	Held    bool      `json:"held"`
	GainMet bool      `json:"gain_met"`
	// Inflow and Price are as drawn, by stage.
	Inflow []float64 `json:"-"`
	Price  []float64 `json:"-"`
	// SiteStorages is Storage for each of the instance's Sites, and null for one without any.
	SiteStorages [][]float64 `json:"site_storages,omitempty"`
}

// Simulate runs the policies on the same years, which depend on the seed alone. It is an error if
// there are no years, or if a policy's tables do not fit this model. In the long run each year starts from a
// state that is drawn from those which its policy settles in.
func (m *Model) Simulate(ctx context.Context, trial Trial, policies []*Policy, progress Progress) ([]*Sample, error) {
	entrants := make([]sim.Entrant, len(policies))
	for i, p := range policies {
		if !p.exists() {
			return nil, errNoPolicy
		}
		entrants[i] = sim.Entrant{Policy: p.tables, Centre: p.Gain}
	}
	if !m.repeats {
		samples, err := sim.Simulate(ctx, m.tables, m.tables.Start, sim.Trial(trial), entrants, progress.report)
		if err != nil {
			return nil, err
		}
		return vec.Map(samples, trial.newSample), nil
	}
	samples := make([]*Sample, len(policies))
	for i, p := range policies {
		own, err := sim.Simulate(ctx, m.tables, p.start(), sim.Trial(trial), entrants[i:i+1], func(done, total int) { progress.report(i*total+done, len(policies)*total) })
		if err != nil {
			return nil, err
		}
		samples[i] = trial.newSample(own[0])
	}
	return samples, nil
}

func (t Trial) newSample(s sim.Sample) *Sample {
	years := sim.ServedYears(t.Years)
	supply := func(s sim.Service) Supply {
		return Supply{
			Years: years, Reliability: 1 - float64(s.Short)/float64(years), Rationed: float64(s.Rationed) / float64(years), WorstYear: s.Worst, LongestShortage: s.Longest,
		}
	}
	return &Sample{
		Demands: vec.Map(s.Services, supply),
		Mean:    s.Mean, SD: s.SD, Held: s.Held, Joint: s.Joint, gains: s.Gains, slack: s.Slack, threshold: t.Threshold, Kept: KeptYears(s.Kept),
		Paths: vec.Map(s.Paths, func(p sim.Path) Path { return Path(p) }), Misses: vec.Map(s.Misses, func(m sim.Miss) Miss { return Miss(m) }),
	}
}
