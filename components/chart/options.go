package chart

import (
	"cmp"
	"math"
	"strconv"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"
	"github.com/go-echarts/go-echarts/v2/types"

	"github.com/forebay-hydro/forebay/solver/units"
)

// Drawing is what static/js/charts.js reads. Colours are names of the stylesheet, and no string
// in it is ever run: the script supplies every function.
type Drawing struct {
	Option  map[string]any `json:"option"`
	X       scale          `json:"x"`
	Y       scale          `json:"y"`
	Hover   Hover          `json:"hover,omitempty"`
	Legend  []Key          `json:"legend,omitempty"`
	Surface *Surface       `json:"surface,omitempty"`
	Lanes   []string       `json:"lanes,omitempty"`
}

type scale struct {
	Name   string   `json:"name"`
	Unit   string   `json:"unit,omitempty"`
	Labels []string `json:"labels,omitempty"`
	Whole  bool     `json:"whole,omitempty"`
	Metres points   `json:"metres,omitempty"`
	// LevelUnit is that of the levels in Metres.
	LevelUnit string `json:"levelUnit,omitempty"`
	// Digits limits those of a large reading, which is otherwise whole.
	Digits int `json:"digits,omitempty"`
}

// series adds what go-echarts lacks.
type series struct {
	charts.SingleSeries
	Z      int  `json:"z"`
	Silent bool `json:"silent,omitempty"`
	// Caption is kept out of ECharts' formatters, which would read braces in it as a template.
	Caption string   `json:"caption,omitempty"`
	Rule    string   `json:"rule,omitempty"`
	Rings   []points `json:"rings,omitempty"`
}

// Drawing returns the figure as go-echarts options.
func (f Figure) Drawing() Drawing {
	f = f.shown()
	binned := f.has(Steps) || f.has(Bins)
	if binned && f.Hover == HoverX {
		f.Hover = hoverBins // the nearest point may be another bin's, or a dot on the axis
	}
	c := charts.NewLine()
	c.SetGlobalOptions(
		charts.WithAnimation(false),
		charts.WithLegendOpts(opts.Legend{Show: opts.Bool(false)}),
		charts.WithXAxisOpts(opts.XAxis{
			Type: "value", Name: f.X.title(), NameLocation: "middle", NameGap: 28, Scale: opts.Bool(true),
			Min: bound(f.X.Min), Max: bound(f.X.Max),
		}),
		charts.WithYAxisOpts(opts.YAxis{
			Type: "value", Name: f.Y.title(), NameLocation: "end", NameGap: 14, Scale: opts.Bool(!f.has(Bars) && !binned),
			Min: bound(f.Y.Min), Max: bound(f.Y.Max), AxisLabel: &opts.AxisLabel{},
		}),
	)
	c.Validate()
	option := c.JSON()
	all := make([]series, len(f.Series))
	for i, s := range f.Series {
		all[i] = s.option(f.anchor())
	}
	option["series"] = all
	delete(option, "toolbox")
	return Drawing{Option: option, X: f.X.scale(), Y: f.Y.scale(), Hover: f.Hover, Legend: f.Legend(), Surface: f.Surface, Lanes: f.Lanes}
}

func (a Axis) scale() scale {
	s := scale{Name: a.Name, Unit: a.Unit, Labels: a.Labels, Whole: a.Whole, Metres: a.Metres}
	if a.kind == units.Volume && a.system == units.US {
		s.Digits = 5
	}
	if len(a.Metres) > 0 {
		s.LevelUnit = a.system.Symbol(units.Level)
	}
	return s
}

func bound(v *float64) any {
	if v == nil {
		return nil
	}
	return *v
}

func (f Figure) has(kind Kind) bool {
	for _, s := range f.Series {
		if s.Kind == kind {
			return true
		}
	}
	return false
}

// anchor is some point of the data. A rule borrows its other coordinate, and so stretches only its own axis.
func (f Figure) anchor() Point {
	for _, s := range f.Series {
		for _, p := range s.Points {
			if s.Kind < area && !math.IsNaN(p.Y) {
				return p
			}
		}
	}
	return Point{}
}

func (s Series) option(anchor Point) series {
	opacity := func(usual float64) types.Float { return opts.Float(float32(cmp.Or(s.Opacity, usual))) }
	stroke := &opts.LineStyle{Width: float32(cmp.Or(s.Width, 2)), Opacity: opacity(1)}
	if s.Dashed {
		stroke.Type = "dashed"
	}
	out := series{Z: 4, Caption: s.Label, SingleSeries: charts.SingleSeries{
		Name: s.Name, Type: types.ChartLine, Color: string(cmp.Or(s.Colour, Ink)), Data: points(s.Points),
		Symbol: "circle", SymbolSize: 6, ShowSymbol: opts.Bool(s.Kind == MarkedLine), LineStyle: stroke,
		XAxisIndex: s.Lane, YAxisIndex: s.Lane,
	}}
	switch s.Kind {
	case Line, MarkedLine:
	case Thin:
		out.Z, out.Silent = 3, true
		stroke.Width, stroke.Opacity = 1, opacity(0.35)
	case Steps:
		out.Step = "end"
		stroke.Width, stroke.Opacity = 1.5, opts.Float(1)
		out.AreaStyle = &opts.AreaStyle{Opacity: opacity(0.16)}
	case Bins:
		out.Type, out.Z, out.Silent, out.RenderItem = types.ChartCustom, 2, true, "bins"
		out.ItemStyle = &opts.ItemStyle{Opacity: opacity(1)}
	case Bars:
		out.Type, out.BarMaxWidth = types.ChartBar, "36"
		out.ItemStyle = &opts.ItemStyle{Opacity: opacity(0.9)}
	case Dots:
		out.Type, out.Z, out.SymbolSize = types.ChartScatter, 7, 7
		out.ItemStyle = &opts.ItemStyle{Opacity: opacity(1)}
		if len(s.Points) == 1 {
			out.SymbolSize, out.ItemStyle.BorderWidth = 12, 2
		}
	case Text:
		out.Type, out.Z, out.Silent, out.SymbolSize = types.ChartScatter, 6, true, 0
	case area:
		out.Type, out.Z, out.Silent, out.RenderItem = types.ChartCustom, 1, true, "polygon"
		out.ItemStyle = &opts.ItemStyle{Opacity: opacity(0.16)}
		out.Data = corners(s.rings)
		for _, ring := range s.rings {
			out.Rings = append(out.Rings, ring)
		}
	case levelRule:
		out.Rule, out.Silent, out.Data = "yAxis", true, points{{anchor.X, s.Points[0].Y}}
	case dateRule:
		out.Rule, out.Silent, out.Data = "xAxis", true, points{{s.Points[0].X, anchor.Y}}
	}
	return out
}

// corners gives the extent of the rings, from which ECharts fits the axes.
func corners(rings [][]Point) points {
	low, high := Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}
	for _, ring := range rings {
		for _, p := range ring {
			low, high = Point{min(low.X, p.X), min(low.Y, p.Y)}, Point{max(high.X, p.X), max(high.Y, p.Y)}
		}
	}
	return points{low, high}
}

// points marshals as pairs, with no more digits than a screen can use and null for a gap.
type points []Point

func (ps points) MarshalJSON() ([]byte, error) {
	digits := 7
	if len(ps) <= 100 {
		digits = 11 // few points may be a close zoom
	}
	out := append(make([]byte, 0, 16*len(ps)+2), '[')
	for i, p := range ps {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendNumber(append(out, '['), p.X, digits)
		out = append(appendNumber(append(out, ','), p.Y, digits), ']')
	}
	return append(out, ']'), nil
}

func appendNumber(out []byte, v float64, digits int) []byte {
	switch size := math.Abs(v); {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return append(out, "null"...)
	case size < 1e15 && (size >= math.Pow10(digits-1) || v == math.Trunc(v)):
		return strconv.AppendInt(out, int64(math.Round(v)), 10)
	}
	return strconv.AppendFloat(out, v, 'g', digits, 64)
}
