package result

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

func (v View) now() solver.Now { return *cmp.Or(v.Instance.Now, &solver.Now{}) }

func (v View) gainRange() string {
	g := v.Outlook.Gain
	text := fmt.Sprintf("%s on average, and from %s to %s eight times in ten.", v.money(g.Mean), v.money(g.Low), v.money(g.High))
	var parts []string
	if so := v.now().Gain; so != 0 {
		parts = append(parts, v.money(so)+" earned so far")
	} else if v.Outlook.Stage > 0 {
		text += " It counts from now, as no gain so far was given."
	}
	if !v.negligible(g.FinalValue) {
		parts = append(parts, v.money(g.FinalValue)+" on average for the water left at the end")
	}
	if parts != nil {
		text += " It includes " + format.List(parts) + "."
	}
	return text
}

// changes sets the outlook against the last one. It is empty for the first of a year.
func (v View) changes() string {
	was, o := v.now().Previous, v.Outlook
	if was == nil {
		return ""
	}
	expected := "the outlook of " + v.StageName(was.Stage) + " expected"
	if was.Stage == o.Stage {
		expected = "in the earlier outlook of this " + v.StageNoun()
	}
	sentences := []string{capitalise(v.theLake()) + " holds " + v.against(o.Storage, was.Storage, expected) + "."}
	coming := 0.0
	for _, inflow := range o.Inflows {
		coming += inflow
	}
	sentences = append(sentences, "The rest of the year should bring "+v.against(coming, was.Inflow, "was thought then")+".")
	if len(was.Probabilities) == len(o.Promises) && len(was.MaxProbabilities) == len(o.Promises) {
		sentences = append(sentences, v.movedOdds(was)...)
	}
	// A gain that counts from now has lost what the stages between have earned.
	if fromNow := o.Stage > 0 && v.now().Gain == 0; fromNow == was.GainFromThen && (!fromNow || was.Stage == o.Stage) {
		sentences = append(sentences, "The year's mean gain "+strings.Replace(moved(was.Gain, o.Gain.Mean, v.money), "stay", "stays", 1)+".")
	}
	return strings.Join(sentences, " ")
}

// movedOdds has a sentence for one promise, or one for all those of several that have moved.
func (v View) movedOdds(was *solver.PreviousOutlook) []string {
	const noticeable = 0.005
	var clauses []string
	for _, i := range v.inPlay() {
		is := v.Outlook.Promises[i]
		odds := v.thePromise(i) + " " + moved(was.Probabilities[i], is.Probability, format.Percent)
		if !v.several() {
			return []string{"The odds of keeping " + odds + ", and at best " + moved(was.MaxProbabilities[i], is.MaxProbability, format.Percent) + "."}
		}
		if math.Abs(is.Probability-was.Probabilities[i]) >= noticeable {
			clauses = append(clauses, odds)
		}
	}
	switch {
	case clauses != nil:
		return []string{"The odds of " + strings.Join(clauses, "; of ") + "."}
	case len(v.inPlay()) > 0:
		return []string{"No promise's odds have moved by half a point."}
	}
	return nil
}

// against writes a volume as so much more or less than another, which the words name.
func (v View) against(is, was float64, words string) string {
	switch apart := v.roughVolume(math.Abs(is - was)); {
	case apart == v.roughVolume(0):
		return "as much as " + words
	case is > was:
		return apart + " more than " + words
	default:
		return apart + " less than " + words
	}
}

func moved(was, is float64, write func(float64) string) string {
	switch {
	case write(was) == write(is):
		return "stay at " + write(is)
	case is > was:
		return "rose from " + write(was) + " to " + write(is)
	}
	return "fell from " + write(was) + " to " + write(is)
}

// basis says where the inflows and prices come from, and which policy advises.
func (v View) basis() string {
	sentences := append(v.forecastBasis(), v.riverBasis()...)
	if h := v.Instance.History; h != nil && h.ForwardPrices != nil {
		sentences = append(sentences, "Prices follow the forward curve of "+v.forwardPrices(h.ForwardPrices)+". A month that it lacks is as far above or below the record as those that it has.")
	} else if h != nil && len(h.ForwardCurve) > 0 {
		sentences = append(sentences, "Prices follow the forward curve.")
	}
	if v.Outlook.Policy == study.PolicyGoodFaith && len(v.inPlay()) > 0 {
		pledge := "sells nothing below its curve"
		if v.GoodFaith != nil && v.faithHeedsFloods() {
			pledge = "keeps to its curve, and passes no flood limit for revenue"
		}
		sentences = append(sentences, "The advice follows “Good faith”, which "+pledge+".")
		if was := v.now().Previous; was != nil && len(was.FaithOdds) > 0 && v.Instance.GoodFaith.Odds == nil {
			sentences = append(sentences, "That is at least as strict as the last outlook's.")
		}
	}
	return strings.Join(sentences, " ")
}

func (v View) record() string {
	if v.Instance.History == nil {
		return "the model year"
	}
	return "the record"
}

func (v View) forecastBasis() []string {
	o, use := v.Outlook, v.Outlook.Forecast
	if use == nil {
		return []string{"There is no forecast, so inflows follow " + v.record() + "."}
	}
	text := "A forecast of " + format.Plural(use.Traces, "trace")
	if v.Instance.Forecast.Season != nil {
		text = "A seasonal volume, spread over " + format.Plural(use.Traces, "trace") + " in the shapes of like years,"
	}
	last := o.Stage + use.Stages - 1
	text += " runs to the end of " + v.StageName(last%len(v.Labels))
	if last >= len(v.Labels) {
		text += " next year"
	}
	var own, usual float64
	for k := range min(use.Stages, len(o.Inflows)) {
		own, usual = own+o.Inflows[k], usual+o.UsualInflows[k]
	}
	if usual > 0 {
		text += fmt.Sprintf(", and brings %s of the usual inflow", wholePercent(own/usual))
	}
	if last >= len(v.Labels) && usual > 0 {
		text += " for the rest of this one"
	}
	if text += "."; last+1 != len(v.Labels) {
		text += " After it " + v.record() + " takes over."
	}
	return append([]string{text}, use.Completed...)
}

// riverBasis is for an outlook in which the regime counts: without a forecast, or in the odds without it.
func (v View) riverBasis() []string {
	o, opening := v.Outlook, "The river"
	if o.Forecast != nil {
		opening = "Without the forecast, the river"
	}
	switch {
	case len(o.Rivers) < 2 || o.Forecast != nil && len(v.inPlay()) == 0:
		return nil
	case o.RecentInflows == 0:
		return []string{opening + " is taken to be as uncertain as in any year, as no recent inflows are known."}
	}
	rivers := slices.SortedStableFunc(slices.Values(o.Rivers), func(a, b study.RiverShare) int { return cmp.Compare(b.Share, a.Share) })
	likely := fmt.Sprintf("%s (%s)", rivers[0].Name, wholePercent(rivers[0].Share))
	if rivers[1].Share >= 0.05 {
		likely += fmt.Sprintf(" or %s (%s)", rivers[1].Name, wholePercent(rivers[1].Share))
	}
	if n := len(v.Labels); o.RecentGap > 0 {
		return []string{opening + " is most likely " + likely + ", though its inflows are known only up to " + v.StageName(((o.Stage-1-o.RecentGap)%n+n)%n) + "."}
	}
	return []string{opening + " is most likely " + likely + ", going by its recent inflows."}
}

// fromNow opens the details of this year's answer in a run that starts from now.
func (v View) fromNow() string {
	var lakes []string
	for _, lake := range v.Lakes() {
		lakes = append(lakes, lake.theLake()+" at "+lake.roughLevel(lake.StartStorage()))
	}
	text := "All this counts from the start of " + v.period() + ", with " + format.List(lakes)
	if gain := v.now().Gain; gain != 0 {
		text += " and " + v.money(gain) + " earned so far"
	}
	if v.Outlook.Forecast != nil {
		return text + ". Years are those that the forecast allows."
	}
	return text + "."
}

// missed answers for a run that starts after a promise has failed.
func (v View) missed() Answer {
	a := Answer{Troubled: true, Sentence: v.missedPromises()}
	detail := capitalise(v.theEarner()) + " can earn " + v.yearly(v.Chance.ExpectedGain) + " on average."
	for _, i := range v.inPlay() {
		detail += fmt.Sprintf(" %s then holds %s, with %s asked.", v.thePromise(i), often(v.Chance.Probabilities[i]), format.Percent(v.probabilityAsked(i)))
	}
	a.Details = []string{detail}
	return a
}

func (v View) nowInputs() (list []Input) {
	if v.Outlook == nil {
		return nil
	}
	list = []Input{{Name: "Starts from", Text: capitalise("the start of " + v.period())}}
	for _, lake := range v.Lakes() {
		list = append(list, v.input(lake.Labelled("Storage now"), units.Volume, math.Round(lake.StartStorage()*1e6)/1e6))
	}
	now := v.now()
	if now.Gain != 0 {
		list = append(list, Input{Name: "Gain so far", Number: now.Gain, Unit: v.Instance.Currency})
	}
	if len(now.RecentInflows) > 0 {
		var values []string
		for _, inflow := range now.RecentInflows {
			values = append(values, format.Number(v.shown(units.Volume, inflow)))
		}
		list = append(list, Input{Name: "Recent inflows", Text: strings.Join(values, "; ") + "\u00a0" + v.Unit(units.Volume)})
	}
	if day, err := time.Parse(time.DateOnly, now.MadeOn); err == nil {
		list = append(list, Input{Name: "Asked for on", Text: day.Format("2 January 2006")})
	}
	if f := v.Instance.Forecast; f != nil {
		list = append(list, Input{Name: "Forecast", Text: strings.TrimSpace(strings.Join(v.forecastBasis(), " ") + " " + f.Source)})
		if f.Season != nil {
			var levels []string
			for _, e := range f.Season.Exceedance {
				levels = append(levels, v.volume(e.Volume)+" at "+format.Percent(e.Probability))
			}
			list = append(list, Input{Name: "Season's volume, by exceedance", Text: strings.Join(levels, "; ")})
		}
	}
	return list
}

// forwardPrices gives the span and the range of a dated curve, or nothing for nil.
func (v View) forwardPrices(curve *solver.Series) string {
	if curve == nil {
		return ""
	}
	periods := slices.DeleteFunc(slices.Clone(curve.Periods), func(p solver.Period) bool { return p.Value == nil })
	if len(periods) == 0 {
		return ""
	}
	byPrice := func(a, b solver.Period) int { return cmp.Compare(*a.Value, *b.Value) }
	first, _ := time.Parse(time.DateOnly, periods[0].Start)
	return fmt.Sprintf("%s from %s, at %s to %s", format.Plural(len(periods), cmp.Or(curve.Step, "month")), first.Format("January 2006"),
		v.price(*slices.MinFunc(periods, byPrice).Value), v.price(*slices.MaxFunc(periods, byPrice).Value))
}
