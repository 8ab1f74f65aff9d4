package study

import (
	"math"
	"slices"
	"strconv"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// tally counts over runs through the same years. They are no more evidence on the river than one is, so
// the interval is that of a single run. It is nil without a year.
func tally(holds func(solver.Replayed) bool, runs ...[]solver.Replayed) *Tally {
	held, years := 0, len(runs[0])
	if years == 0 {
		return nil
	}
	for _, run := range runs {
		for _, year := range run {
			if holds(year) {
				held++
			}
		}
	}
	t := newTally(int(math.Round(float64(held)/float64(len(runs)))), years)
	t.Probability = float64(held) / float64(years*len(runs))
	return &t
}

func allHeld(year solver.Replayed) bool { return year.Held }

func newLaterYears(years []history.Year, runs [][]solver.Replayed, promised float64) *LaterYears {
	t := *tally(allHeld, runs...)
	return &LaterYears{From: years[0].Name, Years: len(years), Tally: t, Contradicted: t.refutes(promised)}
}

// summarizeReplay takes one or more runs through the years, and lists the years of the one to be shown.
func (r *run) summarizeReplay(p reported, years []history.Year, runs [][]solver.Replayed, shown int, heldOut []solver.Replayed) *Replay {
	s := &Replay{Years: len(years), Tally: *tally(allHeld, runs...), HeldOut: tally(allHeld, heldOut), FailingYears: []string{}}
	refuted := func(promised float64, record Tally, heldOut *Tally) bool {
		return record.refutes(promised) || heldOut != nil && heldOut.refutes(promised)
	}
	if s.Contradicted = refuted(p.in(r.report).Probability, s.Tally, s.HeldOut); s.HeldOut != nil {
		s.HeldOutProbability = &s.HeldOut.Probability
	}
	promises := r.given.Promises()
	for i, g := range promises {
		if len(promises) > 1 {
			holds := func(year solver.Replayed) bool { return year.HeldEach[i] }
			each := GuaranteeReplay{Tally: *tally(holds, runs...), HeldOut: tally(holds, heldOut)}
			each.Contradicted = p.promisesEach != nil && p.promisesEach(r.report) && refuted(g.Probability, each.Tally, each.HeldOut)
			s.Guarantees, s.Contradicted = append(s.Guarantees, each), s.Contradicted || each.Contradicted
		}
	}
	if r.report.Viability != nil {
		s.Joint = tally(func(year solver.Replayed) bool { return year.Held && year.Gain >= r.report.Viability.Gain }, runs...)
	}
	for i, year := range runs[shown] {
		s.ByYear = append(s.ByYear, ReplayedYear{Held: year.Held, Gain: year.Gain, Miss: slices.Max(year.Misses), Storage: sixDigits(year.Storage), SiteStorages: vec.Map(year.SiteStorages, sixDigits)})
		if !year.Held {
			s.FailingYears = append(s.FailingYears, years[i].Name)
		}
	}
	all := slices.Concat(runs...)
	s.Reliability = reliability(r.given.Guarantees, all)
	s.MeanGain, s.SDGain = gainMoments(all)
	s.addFailures(years, runs)
	for demand := range all[0].Shortages {
		s.Demands = append(s.Demands, supplyOf(demand, years, runs, r.carriesOver))
	}
	return s
}

func supplyOf(demand int, years []history.Year, runs [][]solver.Replayed, carriesOver bool) Supply {
	var s sim.Service
	for _, run := range runs {
		for i, year := range run {
			s.Add(i, year.Shortages[demand], year.Rationed[demand], carriesOver && follows(years, i))
		}
	}
	all := float64(len(years) * len(runs))
	supply := Supply{Years: len(years), Reliability: 1 - float64(s.Short)/all, Rationed: float64(s.Rationed) / all, WorstYear: s.Worst, LongestShortage: s.Longest}
	if s.Worst > 0 {
		supply.WorstName = years[s.WorstYear].Name
	}
	return supply
}

func gainMoments(years []solver.Replayed) (mean, sd float64) {
	for _, year := range years {
		mean += year.Gain / float64(len(years))
	}
	for _, year := range years {
		sd += (year.Gain - mean) * (year.Gain - mean)
	}
	return mean, math.Sqrt(sd / float64(max(len(years)-1, 1)))
}

// addFailures says how deep failures go and how they follow each other. A gap in the years ends a run of them.
func (s *Replay) addFailures(years []history.Year, runs [][]solver.Replayed) {
	var failures, misses, followed, recovered float64
	for _, run := range runs {
		inARow := 0
		for i, year := range run {
			if year.Held || !follows(years, i) {
				inARow = 0
			}
			if year.Held {
				continue
			}
			inARow++
			s.LongestFailure, failures, misses = max(s.LongestFailure, inARow), failures+1, misses+slices.Max(year.Misses)
			if i+1 < len(years) && follows(years, i+1) {
				if followed++; run[i+1].Held {
					recovered++
				}
			}
		}
	}
	if s.Vulnerability = misses / max(failures, 1); followed > 0 {
		s.Resilience = new(recovered / followed)
	}
}

func reliability(guarantees []solver.Guarantee, replayed []solver.Replayed) float64 {
	dates := map[int]bool{}
	for _, g := range guarantees {
		for _, at := range g.At {
			dates[at] = true
		}
	}
	missed := 0
	for _, year := range replayed {
		for stage, miss := range year.Misses {
			if dates[stage+1] && miss > 0 {
				missed++
			}
		}
	}
	return 1 - float64(missed)/float64(max(len(dates)*len(replayed), 1))
}

func sixDigits(values []float64) []float64 {
	return vec.Map(values, func(v float64) float64 {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 6, 64), 64)
		return rounded
	})
}
