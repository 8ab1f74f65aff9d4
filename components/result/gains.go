package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Gains shows how each policy's gain is distributed over the simulated years.
func (v View) Gains() Section {
	policies := v.simulated()
	if len(policies) == 0 {
		return Section{}
	}
	s := Section{ID: "gains", Title: "How the gain varies from year to year"}
	histograms, curves := v.distributionFigures("gain")
	histograms.Guide = fmt.Sprintf("Higher is more common, in bins of %s. Dots mark the averages.",
		v.money(policies[0].Simulation.Histogram.Width))
	bins := policies[0].Simulation.Histogram
	histograms.X.Min, histograms.X.Max = new(bins.Start-bins.Width), new(bins.Start+float64(len(bins.Shares)+1)*bins.Width)
	var means []chart.Series
	for _, p := range policies {
		histogram := histogramSeries(p.Name, p.Colour, p.Simulation.Histogram)
		if len(policies) > 2 && p.key != study.PolicyChance && p.key != study.PolicyViability {
			histogram.Opacity = 0.03 // more than two fills turn to mud
		}
		histograms.Series = append(histograms.Series, histogram)
		means = append(means, chart.Series{Kind: chart.Dots, Colour: p.Colour, Points: []chart.Point{{X: p.ExpectedGain}}})
		curves.Series = append(curves.Series, cumulativeSeries(p.Name, p.Colour, p.Simulation))
	}
	histograms.Series = append(histograms.Series, means...)
	if v.Viability != nil {
		target := chart.Vertical("Target "+v.money(v.Viability.Gain), v.Viability.Gain)
		histograms.X.Min, histograms.X.Max = new(min(*histograms.X.Min, v.Viability.Gain)), new(max(*histograms.X.Max, v.Viability.Gain))
		histograms.Series, curves.Series = append(histograms.Series, target), append(curves.Series, target)
		// A target that is never or always reached steers nothing.
		if v.Viability.Odds() > 0 && v.Viability.Odds() < 1-1e-6 {
			s.Lead = v.spike()
		}
	}
	s.Figures = []chart.Figure{histograms, curves}
	return v.scoped(s)
}

// spike explains the shape of the viability policy's histogram.
func (v View) spike() []string {
	bunches := v.bunchesAtTarget()
	if v.Viability.TieBreak == solver.TieFirstMaximum {
		text := "This run breaks ties by the smallest release, so once the target is certain or out of reach “Best odds” stops selling. " +
			"Breaking ties by expected gain keeps the same odds and earns at least as much."
		if bunches {
			text = "“Best odds” piles years up at the gain target. " + text
		}
		return []string{text}
	}
	if bunches {
		return []string{"“Best odds” lifts as many years as it can just past the study's gain target, so its years tend to bunch there."}
	}
	return nil
}

// bunchesAtTarget reports whether the viability policy's tallest bar stands just past the target, where
// it has a quarter more years than just before, and than the main policy has.
func (v View) bunchesAtTarget() bool {
	if v.Viability.Simulation == nil {
		return false
	}
	h := v.Viability.Simulation.Histogram
	at, near := edgeAt(h, v.Viability.Gain), max(len(h.Shares)/30, 1)
	if tallest := slices.Index(h.Shares, slices.Max(h.Shares)); at < 0 || tallest < at || tallest >= at+near {
		return false
	}
	usual := sharesBetween(h, at-near, at)
	if main, ok := v.MainPolicy(); ok && main.Simulation != nil {
		usual = max(usual, sharesBetween(main.Simulation.Histogram, at, at+near))
	}
	return sharesBetween(h, at, at+near) >= 1.25*usual
}

// edgeAt numbers the edge nearest to a gain, and is -1 for one outside the bins.
func edgeAt(h study.Histogram, gain float64) int {
	if edge := math.Round((gain - h.Start) / h.Width); edge >= 0 && edge <= float64(len(h.Shares)) {
		return int(edge)
	}
	return -1
}

func sharesBetween(h study.Histogram, from, to int) (total float64) {
	for _, share := range h.Shares[max(from, 0):min(to, len(h.Shares))] {
		total += share
	}
	return total
}

func (v View) distributionFigures(prefix string) (histograms, curves chart.Figure) {
	gain := v.moneyAxis("Gain in a year")
	histograms = chart.Figure{ID: prefix + "-histogram", Title: "Share of years at each gain", X: gain, Y: probabilityAxis("Share of years")}
	curves = chart.Figure{
		ID: prefix + "-cumulative", Title: "Risk of earning less than a given gain", Hover: chart.HoverY,
		Guide: "Pick a gain and read the share of years that fall short of it. Lower is safer.",
		X:     gain, Y: probabilityAxis("Years below"),
	}
	curves.Y.Min, curves.Y.Max = new(0.0), new(1.0)
	return histograms, curves
}

func histogramSeries(name string, colour chart.Colour, h study.Histogram) chart.Series {
	s := chart.Series{Name: name, Kind: chart.Steps, Colour: colour}
	s.Points = append(s.Points, chart.Point{X: h.Start - h.Width})
	for i, share := range h.Shares {
		s.Points = append(s.Points, chart.Point{X: h.Start + float64(i)*h.Width, Y: share})
	}
	s.Points = append(s.Points, chart.Point{X: h.Start + float64(len(h.Shares))*h.Width})
	return s
}

// cumulativeSeries leaves out the worst and the best year, which would squeeze all the others.
func cumulativeSeries(name string, colour chart.Colour, sim *study.Simulation) chart.Series {
	s := chart.Series{Name: name, Colour: colour}
	last := len(sim.Percentiles) - 1
	for i := 1; i < last; i++ {
		s.Points = append(s.Points, chart.Point{X: sim.Percentiles[i], Y: float64(i) / float64(last)})
	}
	return s
}

func yearsOf(n, total int) string {
	switch {
	case n == 0:
		return "None of these " + format.Plural(total, "year")
	case n == total && n > 1:
		return "All of these " + format.Plural(total, "year")
	}
	return format.Count(n) + " of these " + format.Plural(total, "year")
}
