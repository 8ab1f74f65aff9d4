package result

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// PairTarget is the gain at which a pair's odds are read, with what static/js/pair.js needs to move it.
type PairTarget struct {
	// Gain is the study's own, and Text how it is written.
	Gain float64 `json:"gain"`
	Text string  `json:"text"`
	// Unit is the currency's sign. The slider runs From a gain To another, by Step.
	Unit           string           `json:"unit"`
	From, To, Step float64          `json:"-"`
	Curves         []study.GainOdds `json:"curves"`
	// Rough is set where the curves are good to a few points only.
	Rough bool `json:"rough"`
	// Note says what moving the target does not change.
	Note string `json:"-"`
}

// targetGain is the gain that the simulation counted as success.
func (p pair) targetGain() float64 {
	switch {
	case p.Viability != nil:
		return p.Viability.Gain
	case p.Instance.Viability.Gain != nil:
		return *p.Instance.Viability.Gain
	}
	return p.Chance.ExpectedGain
}

// shownBins are those from the first to the last in which either policy has years, less the thinnest of the tails.
func (p pair) shownBins() (from, to int) {
	const tail = 0.002
	from = len(p.sides[0].Simulation.Histogram.Shares)
	for _, side := range p.sides {
		h := side.Simulation.Histogram
		first, last := 0, len(h.Shares)
		for first < last-1 && h.Below+sharesBetween(h, 0, first+1) < tail {
			first++
		}
		for last > first+1 && h.Above+sharesBetween(h, last-1, len(h.Shares)) < tail {
			last--
		}
		from, to = min(from, first), max(to, last)
	}
	return from, to
}

// span takes in the target, unless that would squeeze the years into a corner.
func (p pair) span() (low, high float64) {
	h := p.sides[0].Simulation.Histogram
	from, to := p.shownBins()
	low, high = h.Start+float64(from)*h.Width, h.Start+float64(to)*h.Width
	if target, width := p.targetGain(), high-low; target > low-width && target < high+width {
		low, high = min(low, target), max(high, target)
	}
	return low - 2*h.Width, high + 2*h.Width
}

func (p pair) target() PairTarget {
	t := PairTarget{Gain: p.targetGain(), Text: p.money(p.targetGain()), Unit: format.Symbol(p.Instance.Currency), Rough: p.counted()}
	low, high := p.span()
	const fewestSteps = 80
	if t.Step = math.Pow10(int(math.Floor(math.Log10((high - low) / fewestSteps)))); 5*t.Step*fewestSteps <= high-low {
		t.Step *= 5
	}
	t.From, t.To = math.Ceil(low/t.Step)*t.Step, math.Floor(high/t.Step)*t.Step
	var aiming, notes []string
	for i, side := range p.sides {
		t.Curves = append(t.Curves, side.Simulation.Curve())
		if side.key == study.PolicyViability || side.key == study.PolicyBalanced {
			aiming = append(aiming, p.name(i))
		}
	}
	if len(aiming) > 0 {
		notes = append(notes, fmt.Sprintf("%s %s solved for the study's target of %s. A policy solved for another target may have better odds there.",
			format.List(aiming), []string{"was", "were"}[len(aiming)-1], t.Text))
	}
	if t.Rough {
		notes = append(notes, "An earlier release solved this run and kept less of its years, so the odds of any other target are rough.")
	}
	t.Note = strings.Join(notes, " ")
	return t
}

func (p pair) gains() Section {
	s := Section{ID: "pair-gains", Title: "What each earns, and its odds of a target", Tables: []Table{p.oddsTable()}}
	if p.sides[0].key == study.PolicyViability || p.sides[1].key == study.PolicyViability {
		s.Lead = p.Gains().Lead
	}
	s.Figures = []chart.Figure{p.histograms(), p.exceedance()}
	low, high := p.span()
	for i := range s.Figures {
		f := &s.Figures[i]
		f.X, f.Size = p.moneyAxis("Gain in a year"), chart.Tall
		f.X.Min, f.X.Max = &low, &high
		for lane := range max(len(f.Lanes), 1) {
			rule := chart.Vertical("", p.targetGain())
			if rule.Lane = lane; lane == 0 {
				rule.Label = "Target " + p.money(p.targetGain())
			}
			f.Series = append(f.Series, rule)
		}
	}
	return p.scoped(s)
}

// oddsTable takes the odds of the level, and of both, from the table of policies.
func (p pair) oddsTable() Table {
	t := Table{Title: "Odds at the gain target", Columns: []Heading{{Name: "Target is met"}}}
	if p.guaranteed() {
		t.Columns = append(t.Columns, Heading{Name: p.holds()}, Heading{Name: "Both"})
		if p.several() {
			t.Columns[1].Name = "All guarantees hold"
		}
	}
	cell := func(value Value) Cell {
		c := p.cell(Probability, value)
		if strings.HasSuffix(c.Aside, "\u00a0"+c.Text) {
			c.Aside = ""
		}
		return c
	}
	for _, side := range p.sides {
		joint := Cell{Text: format.Probability(side.Simulation.JointProbability)}
		if p.Viability != nil {
			joint = cell(p.jointMeasure().Of(side))
		}
		row := Row{Heading: Heading{Name: side.Name, Colour: side.Colour}, Cells: []Cell{joint}}
		if p.guaranteed() {
			held := valueOf(side, side.Probability, func(s *study.Simulation) float64 { return s.Probability })
			reached := p.reachesTarget(side.Simulation)
			if joint.Aside != "" && p.Viability != nil && p.jointMeasure().Of(side).Exact > min(reached, side.Probability) {
				// The odds of both would seem to exceed those of one.
				joint = Cell{Text: format.Probability(side.Simulation.JointProbability), Aside: "solved\u00a0" + joint.Text}
			}
			row.Cells = []Cell{{Text: format.Probability(reached)}, cell(held), joint}
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (p pair) reachesTarget(s *study.Simulation) float64 {
	if edge := edgeAt(s.Histogram, p.targetGain()); s.Exceedance == nil && edge >= 0 {
		return s.Histogram.Above + sharesBetween(s.Histogram, edge, len(s.Histogram.Shares))
	}
	reached, _ := s.Curve().At(p.targetGain())
	return reached
}

// binSeries draws shares, the first of which is that of the histogram's bin number from.
func binSeries(name string, colour chart.Colour, h study.Histogram, from int, shares []float64) chart.Series {
	s := chart.Series{Name: name, Kind: chart.Bins, Colour: colour}
	for i, share := range append(slices.Clip(shares), 0) {
		s.Points = append(s.Points, chart.Point{X: h.Start + float64(from+i)*h.Width, Y: share})
	}
	return s
}

func (p pair) histograms() chart.Figure {
	const pale = 0.35
	bins := p.sides[0].Simulation.Histogram
	f := chart.Figure{ID: "pair-histograms", Title: "Share of years at each gain", Y: probabilityAxis("Share of years")}
	f.Guide = "Same bins of " + p.rate(bins.Width) + " and same scale; dots mark the averages."
	parted := p.guaranteed() && !p.counted()
	if parted {
		f.Guide += " Pale years miss " + p.whatIsMissed() + "."
	}
	from, to := p.shownBins()
	tallest := max(slices.Max(bins.Shares), slices.Max(p.sides[1].Simulation.Histogram.Shares))
	for lane, side := range p.sides {
		h := side.Simulation.Histogram
		series := []chart.Series{binSeries(side.Name, side.Colour, h, from, h.Shares[from:to])}
		if parted {
			missed := make([]float64, to-from)
			for i := range missed {
				missed[i] = math.Round((h.Shares[from+i]-h.Held[from+i])*1e9) / 1e9
			}
			series = []chart.Series{
				binSeries(side.Name+", "+p.kept("kept"), side.Colour, h, from, h.Held[from:to]), binSeries(side.Name+", "+p.kept("missed"), side.Colour, h, from, missed),
			}
			series[1].Opacity = pale
		}
		series = append(series, chart.Series{Kind: chart.Dots, Colour: side.Colour, Points: []chart.Point{{X: side.ExpectedGain}}}, chart.Extent(chart.Point{X: side.ExpectedGain, Y: tallest}))
		for _, s := range series {
			s.Lane = lane
			f.Series = append(f.Series, s)
		}
		f.Lanes = append(f.Lanes, side.Name)
		f.Guide += offChart(1-sharesBetween(h, from, to), "the years of "+p.name(lane))
	}
	drawn := f.Series
	f.Data = func() chart.Table { return p.binTable("Gain", drawn) }
	return f
}

// offChart owns up to more than a sliver of years that a histogram leaves out.
func offChart(share float64, of string) string {
	if share < 0.01 {
		return ""
	}
	return " " + format.Percent(share) + " of " + of + " lie off the chart."
}

func (p pair) whatIsMissed() string {
	if p.several() {
		return "a guarantee"
	}
	return p.theLevel()
}

// kept labels years: "level kept", "level missed".
func (p pair) kept(verb string) string {
	switch {
	case !p.several():
		return p.stake() + " " + verb
	case verb == "kept":
		return "guarantees kept"
	}
	return "a guarantee " + verb
}

func (p pair) binTable(quantity string, series []chart.Series) chart.Table {
	currency := p.Instance.Currency
	t := chart.Table{Columns: []string{"Years", withUnit(quantity+" from", currency), withUnit(quantity+" to", currency), "Share of years (0 to 1)"}}
	for _, s := range series {
		for i := 0; s.Kind == chart.Bins && i < len(s.Points)-1; i++ {
			t.Add(chart.Str(s.Name), chart.Num(s.Points[i].X), chart.Num(s.Points[i+1].X), chart.Num(s.Points[i].Y))
		}
	}
	return t
}

func (p pair) exceedance() chart.Figure {
	f := chart.Figure{
		ID: "pair-exceedance", Title: "Odds of earning at least a given gain", Hover: chart.HoverAlong, Y: probabilityAxis("Years at or above"),
		Guide: "Exceedance curves: the higher one is the likelier to reach that gain.",
	}
	f.Y.Min, f.Y.Max = new(0.0), new(1.0)
	parted := p.guaranteed() && !p.counted()
	if parted {
		f.Guide += " Dashed curves count only the years that keep " + p.theLevel() + "."
	}
	low, high := p.span()
	var dots []chart.Series
	for _, side := range p.sides {
		curve := side.Simulation.Curve()
		line := func(name string, shares []float64) chart.Series {
			s := chart.Series{Name: name, Colour: side.Colour, Points: []chart.Point{{X: min(low, curve.Gains[0]), Y: shares[0]}}}
			for i, gain := range curve.Gains {
				s.Points = append(s.Points, chart.Point{X: gain, Y: shares[i]})
			}
			s.Points = append(s.Points, chart.Point{X: max(high, slices.Max(curve.Gains))})
			return s
		}
		f.Series = append(f.Series, line(side.Name, curve.Reached))
		reached, joint := curve.At(p.targetGain())
		if parted {
			both := line(side.Name+", "+p.kept("kept"), curve.Joint)
			both.Dashed, both.Width = true, 1.5
			f.Series = append(f.Series, both)
		} else {
			joint = reached
		}
		dots = append(dots, chart.Series{Kind: chart.Dots, Colour: side.Colour, Points: []chart.Point{{X: p.targetGain(), Y: reached}, {X: p.targetGain(), Y: joint}}})
	}
	f.Series = append(f.Series, dots...)
	return f
}
