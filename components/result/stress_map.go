package result

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// StressMap shows the drier and earlier rivers on which the unchanged policies keep their promises.
func (v View) StressMap() Section {
	if v.Extras == nil || v.Extras.StressMap == nil {
		return Section{}
	}
	s := Section{ID: "stress-map", Title: "Where the promise breaks", Lead: []string{
		"Each point is a river with more or less water, which comes earlier or later. The policy is left as it is, and so are demands and prices.",
	}}
	m := v.Extras.StressMap
	if main, ok := v.MainPolicy(); ok {
		s.Figures = append(s.Figures, v.stressFigure(main, m.Chance))
	}
	if faith, ok := v.policy(study.PolicyGoodFaith); ok && m.GoodFaith != nil {
		s.Figures = append(s.Figures, v.stressFigure(faith, *m.GoodFaith))
	}
	return v.scoped(s)
}

func (v View) stressFigure(p Policy, figures study.StressSurface) chart.Figure {
	m, w := v.Extras.StressMap, v.stressWords()
	surface := &chart.Surface{Y: m.ShiftDays, Low: figures.Margin}
	for _, scale := range m.InflowScales {
		surface.X = append(surface.X, inflowChange(scale))
	}
	low, high := chart.Point{X: surface.X[0], Y: surface.Y[0]}, chart.Point{X: slices.Max(surface.X), Y: slices.Max(surface.Y)}
	f := chart.Figure{
		ID: "stress-" + p.slug(), Title: "“" + p.Name + "” on drier and earlier rivers", Hover: chart.HoverNone,
		X:      chart.Axis{Name: "Change in inflow", Unit: chart.Percent, Min: &low.X, Max: &high.X},
		Y:      chart.Axis{Name: "Earlier (−) or later", Unit: "days", Min: &low.Y, Max: &high.Y},
		Series: surface.Region(0, "Where the promise breaks", p.Colour),
		Data:   func() chart.Table { return v.stressMapTable(p, figures) },
	}
	switch margins := slices.Concat(figures.Margin...); {
	case slices.Min(margins) >= 0:
		f.Guide, f.Series = capitalise(w.subject)+" "+w.holds+" on every river of this map.", f.Series[:1]
	case slices.Max(margins) < 0:
		f.Guide = "No river of this map lets the policy keep " + w.subject + "."
	default:
		f.Guide = capitalise(w.subject) + " " + w.holds + " in the shaded part."
	}
	promises, drawn := v.Instance.Promises(), len(f.Series)
	for _, short := range []float64{0.05, 0.1, 0.2, 0.4} {
		label := format.Percent(promises[0].Probability - short)
		if len(promises) > 1 {
			label = "−" + format.Number(100*short)
		}
		f.Series = append(f.Series, surface.Contour(-short, label, chart.Muted)...)
	}
	if len(f.Series) > drawn && len(promises) > 1 {
		f.Guide += " Dashed lines give the points by which the weakest falls short."
	} else if len(f.Series) > drawn {
		f.Guide += " Dashed lines give the share of years in which it holds."
	}
	f.Series = append(f.Series, chart.Series{Kind: chart.Dots, Colour: chart.Ink, Label: "As it is", Points: []chart.Point{{}}})
	return f
}

// inflowChange drops the noise of the subtraction, which an axis would show.
func inflowChange(scale float64) float64 { return math.Round((scale-1)*1e9) / 1e9 }

func (v View) stressMapTable(p Policy, figures study.StressSurface) chart.Table {
	m := v.Extras.StressMap
	t := chart.Table{Columns: []string{"Policy, unchanged", "Scale of inflows", "Shift (days)", "All promises hold (0 to 1)", "Least margin over a probability asked"}}
	for row, days := range m.ShiftDays {
		for column, scale := range m.InflowScales {
			t.Add(chart.Str(p.Name), chart.Num(scale), chart.Num(days), chart.Num(figures.Probability[row][column]), chart.Num(figures.Margin[row][column]))
		}
	}
	return t
}

// stressSheets are already labelled with their question.
func (v View) stressSheets() []Sheet {
	var maps chart.Table
	for _, f := range v.StressMap().Figures {
		t := f.Table()
		maps.Columns, maps.Rows = t.Columns, append(maps.Rows, t.Rows...)
	}
	return []Sheet{
		{Name: "Stress", Table: v.scopedData(v.stressTable())}, {Name: "Stress limits", Table: v.scopedData(v.stressLimitTable())}, {Name: "Stress map", Table: maps},
	}
}
