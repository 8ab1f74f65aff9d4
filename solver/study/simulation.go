package study

import (
	"context"
	"math"

	"github.com/forebay-hydro/forebay/solver"

	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

const scenarios = 10

func (r *run) simulate(ctx context.Context, progress solver.Progress) error {
	years, _ := r.problem.Years()
	return r.simulateYears(ctx, years, progress)
}

func (r *run) simulateYears(ctx context.Context, years int, progress solver.Progress) error {
	_, seed := r.problem.Years()
	trial := solver.Trial{Years: years, Seed: seed, Threshold: r.threshold()}
	if !r.carriesOver { // in the long run each policy starts from storages of its own
		trial.Keep = pairedYears
	}
	samples, err := r.model.Simulate(ctx, trial, r.solved(), progress)
	if err != nil {
		return err
	}
	// A policy that has joined every study must not move the bins that scripts know.
	var framing []*solver.Sample
	for i, sample := range samples {
		if r.policies[i].inEveryReport {
			framing = append(framing, sample)
		}
	}
	bins := commonBins(framing, r.threshold())
	for i, sample := range samples {
		r.policies[i].in(r.report).Simulation = newSimulation(sample, years, bins)
		r.addTailGain(r.policies[i], sample)
	}
	for _, path := range samples[0].Paths[:min(scenarios, years)] {
		r.report.Scenarios = append(r.report.Scenarios, Scenario{Inflow: path.Inflow, Price: path.Price})
	}
	if trial.Keep > 0 {
		return r.pairUp(ctx, samples)
	}
	return nil
}

func newSimulation(sample *solver.Sample, years int, bins Histogram) *Simulation {
	s := &Simulation{
		Years: years, MeanGain: sample.Mean, SDGain: sample.SD, Probability: sample.Held, JointProbability: sample.Joint,
		MeanGainError:    sample.SD / math.Sqrt(float64(years)),
		ProbabilityError: math.Sqrt(sample.Held * (1 - sample.Held) / float64(years)),
		Quantile05:       sample.Quantile(0.05), ExpectedShortfall: sample.TailMean(0.05),
		Failures: newFailures(sample.Misses), Histogram: bins, Demands: sample.Demands,
	}
	for percent := range 101 {
		s.Percentiles = append(s.Percentiles, sample.Quantile(float64(percent)/100))
	}
	h := &s.Histogram
	h.Below, h.Shares = sample.ShareBelow(h.Start), make([]float64, len(bins.Shares))
	below := h.Below
	for i := range h.Shares {
		upTo := sample.ShareBelow(h.Start + float64(i+1)*h.Width)
		h.Shares[i], below = significant(upTo-below), upTo
	}
	h.Above = significant(1 - below)
	if odds := sample.Exceedance(); odds != nil {
		s.Exceedance = &GainOdds{Gains: allSignificant(odds.Gains), Reached: allSignificant(odds.Reached), Joint: allSignificant(odds.Joint)}
		for i := range h.Shares {
			h.Held = append(h.Held, significant(sample.HeldBelow(h.Start+float64(i+1)*h.Width)-sample.HeldBelow(h.Start+float64(i)*h.Width)))
		}
	}
	for _, path := range sample.Paths {
		s.Paths = append(s.Paths, Path{Storage: allSignificant(path.Storage), Gain: allSignificant(path.Gain), Held: path.Held, GainMet: path.GainMet, SiteStorages: vec.Map(path.SiteStorages, someSignificant)})
	}
	return s
}

func newFailures(misses []solver.Miss) *Failures {
	if len(misses) == 0 {
		return nil
	}
	f, total := &Failures{Depths: misses, WorstDepth: misses[len(misses)-1].Depth}, 0.0
	for _, miss := range misses {
		total += miss.Share
	}
	shallower := 0.0
	for _, miss := range misses {
		if f.MeanDepth += miss.Depth * miss.Share / total; shallower < total/2 {
			f.MedianDepth = miss.Depth
		}
		shallower += miss.Share
	}
	return f
}

// commonBins returns an empty histogram of about a hundred bins that covers nearly all years of
// every policy, with an edge at the threshold.
func commonBins(samples []*solver.Sample, threshold float64) Histogram {
	const tail, bins = 0.002, 100
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range samples {
		// A policy that gambles has a long thin tail, which must not squeeze the rest.
		reach := 3 * (s.Quantile(0.9) - s.Quantile(0.1))
		low = min(low, max(s.Quantile(tail), s.Quantile(0.1)-reach))
		high = max(high, min(s.Quantile(1-tail), s.Quantile(0.9)+reach))
	}
	width := roundWidth(max(high-low, 1e-3*math.Abs(high), 1e-6) / bins)
	start := threshold + math.Floor((low-threshold)/width)*width
	if math.Abs(threshold-low) > 1e6*width {
		start = math.Floor(low/width) * width
	}
	return Histogram{Start: start, Width: width, Shares: make([]float64, int((high-start)/width+1e-6)+1)}
}

// roundWidth is the first of 1, 2, 2.5 and 5 times a power of ten that is nearly value or more.
func roundWidth(value float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(value))))
	for _, digits := range []float64{1, 2, 2.5, 5} {
		if digits*power >= 0.8*value {
			return digits * power
		}
	}
	return 10 * power
}

// significant keeps nine digits, which is all that a drawn number needs and halves a report's size.
func significant(value float64) float64 {
	if value == 0 {
		return 0
	}
	digits := 8 - int(math.Floor(math.Log10(math.Abs(value))))
	if digits <= 0 || digits > 22 {
		return value
	}
	return math.Round(value*math.Pow10(digits)) / math.Pow10(digits)
}

func allSignificant(values []float64) []float64 {
	short := make([]float64, len(values))
	for i, value := range values {
		short[i] = significant(value)
	}
	return short
}

// someSignificant leaves nil as it is.
func someSignificant(values []float64) []float64 { return vec.Map(values, significant) }
