package result

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Guide shows the storage needed through the year to keep each floor.
func (v View) Guide() Section {
	o := v.Operation()
	if o == nil || !slices.ContainsFunc(o.Guides, func(g study.Guide) bool { return len(g.Storage) > v.FirstStage()+1 }) {
		return Section{}
	}
	f := chart.Figure{
		ID: v.siteID("guide-curve"), Title: "Storage needed" + v.inLake() + " to keep the promise", X: v.dateAxis(), Y: v.storageAxis(),
		Guide: "Stay above the line. It has a gap where no storage would be enough.",
	}
	for k, guide := range o.Guides {
		line := chart.Series{Name: v.GuaranteeName(guide.Guarantee), Kind: chart.MarkedLine, Colour: chart.Chance}
		if len(o.Guides) > 1 {
			line.Colour = nthColour(k)
		}
		needed := slices.Repeat([]float64{math.NaN()}, len(v.Labels)+1)
		for date, storage := range guide.Storage {
			if storage != nil {
				needed[date] = *storage
			}
		}
		line.Points = chart.Indexed(needed[v.FirstStage():])
		f.Series = append(f.Series, line)
	}
	f.Data = f.Table // before the zones are added
	f.Series = append(f.Series, v.forbiddenZones()...)
	s := Section{ID: v.siteID("guide"), Title: "Guide curve", Figures: []chart.Figure{f}, Lead: []string{
		"Below this storage the guarantee can no longer be kept with its probability, even if nothing more is released for revenue. " +
			"It is a last line, not a target.",
	}}
	if v.severalLakes() {
		s.Lead[0] += " The other lakes stand at their mean storages, and are run for this promise too."
	}
	if v.longRun != nil {
		s.Lead[0] += " It looks no further than the year in hand, while the rules below keep water for later years too."
	}
	return v.scoped(s)
}
