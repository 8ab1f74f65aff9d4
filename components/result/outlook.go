package result

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Operators is the page of a run that starts from now, in the order in which it is read.
type Operators struct {
	Answer Answer
	// Releases is by price, and Inflows says what another inflow would change. Odds has no rows without a promise.
	Releases Table
	Inflows  string
	Odds     Table
	OddsNote string
	// Notes holds the year's gain, what has changed, and what the outlook rests on.
	Notes []Fact
}

// ForOperators words the outlook, which the report must have.
func (v View) ForOperators() Operators {
	o := Operators{Answer: v.outlookAnswer(), Releases: v.releasesByPrice(), Inflows: v.otherInflows(), Odds: v.outlookOdds(), OddsNote: v.oddsNote()}
	o.Notes = []Fact{{"The year's gain", v.gainRange()}}
	if changes := v.changes(); changes != "" {
		o.Notes = append(o.Notes, Fact{"Since the last outlook", changes})
	}
	o.Notes = append(o.Notes, Fact{"What this rests on", v.basis()})
	return o
}

// period names the stage of now in a sentence.
func (v View) period() string {
	if o := v.Outlook; o.Period != v.Labels[o.Stage] {
		return o.Period
	}
	return v.StageName(v.Outlook.Stage)
}

// meanFlow is that of a volume which leaves in the stage of now, in m³/s.
func (v View) meanFlow(hm3 float64) float64 { return hm3 * 1e6 / (v.Outlook.Hours * 3600) }

func (v View) flow(hm3 float64) string {
	return v.briefly(units.Flow, v.meanFlow(hm3)) + "\u00a0" + v.Unit(units.Flow)
}

func threeDigits(x float64) string { return units.Significant(x, 3) }

func (v View) price(price float64) string {
	return threeDigits(v.shown(units.PerEnergy, price)) + "\u00a0" + v.Unit(units.PerEnergy)
}

// roughLevel is level without the digits that an expectation cannot have.
func (v View) roughLevel(storage float64) string {
	if len(v.Lake().Table) == 0 {
		return v.roughVolume(storage)
	}
	return v.elevation(storage) + " (" + v.roughVolume(storage) + ")"
}

func (v View) outlookAnswer() Answer {
	advice, amount := v.Outlook.Advice, v.amount(v.Outlook.Advice.Release)
	if v.Outlook.Owed > 0 {
		amount += " beyond other users' water"
	}
	a := Answer{Sentence: "Release " + amount + " in " + v.period()}
	if advice.Release > 0 {
		a.Sentence += ", a mean flow of " + v.flow(advice.Release)
	}
	a.Sentence += v.andSpill(advice.Spill) + "."
	if v.wordsBySite(advice.Sites) {
		a.Sentence = v.everyRelease(v.period(), advice.Sites)
	}
	if verdict, troubled := v.oddsVerdict(); verdict != "" {
		a.Sentence, a.Troubled = a.Sentence+" "+verdict, troubled
	}
	detail := fmt.Sprintf("That is for the %s's middle price, %s, and its middle inflow, %s. It takes %s.",
		v.StageNoun(), v.price(advice.Price), v.tenths(advice.Inflow), v.lakesMove())
	if g := advice.GivesUp; g != nil {
		detail += fmt.Sprintf(" It leaves %s odds of %s at best: to keep it, %s, which leaves %s.",
			v.thePromise(g.Guarantee), format.Percent(g.Odds), v.remedy(g), format.Percent(g.KeptOdds))
	}
	if flows := v.meanFlows(advice.Sites); v.isValley() && flows != nil {
		detail += " As mean flows, the releases are " + format.List(flows) + "."
	}
	if owed := v.Outlook.Owed; owed > 0 {
		detail += " Other users" + v.ofLake() + " are owed " + v.tenths(owed) + ", a mean flow of " + v.flow(owed) + "."
	}
	detail += v.othersInOutlook()
	if from := v.Outlook.ReleasesFrom; from != nil {
		detail += " A release" + v.fromLake() + " begins to pay at about " + v.price(*from) + "."
	}
	a.Details = []string{detail}
	return a
}

// meanFlows has one for each site that releases.
func (v View) meanFlows(sites []solver.SiteAdvice) (flows []string) {
	for site, s := range sites {
		if s.Release > 0 {
			flows = append(flows, v.flow(s.Release)+" at "+v.At(site).theLake())
		}
	}
	return flows
}

// lakesMove says from where to where the advice takes each lake.
func (v View) lakesMove() string {
	moves := []string{v.theLake() + " from " + v.roughLevel(v.Outlook.Storage) + " to " + v.roughLevel(v.Outlook.Advice.Storage)}
	for _, lake := range v.others() {
		moves = append(moves, lake.theLake()+" from "+lake.roughLevel(lake.StartStorage())+" to "+lake.roughLevel(v.Outlook.Advice.Sites[lake.site].Storage))
	}
	return format.List(moves)
}

// oddsVerdict speaks of the promise that stands worst, and once all are over, of next year's.
func (v View) oddsVerdict() (sentence string, troubled bool) {
	const noise = 1e-9
	promises, weakest := v.Outlook.Promises, -1
	for _, i := range v.inPlay() {
		if p := promises[i]; weakest < 0 || p.Probability-p.Asked < promises[weakest].Probability-promises[weakest].Asked {
			weakest = i
		}
	}
	if missed := v.missedPromises(); missed != "" {
		sentence, troubled = missed+" ", true
	}
	if weakest < 0 {
		next, short := v.nextYearVerdict()
		return sentence + next, troubled || short
	}
	p, odds := promises[weakest], "The odds of keeping "+v.thePromise(weakest)+" are "
	switch {
	case p.MaxProbability <= noise:
		return sentence + "Whatever is released, " + v.thePromise(weakest) + " cannot be kept this year.", true
	case p.Probability < p.Asked-noise:
		return sentence + odds + format.Percent(p.Probability) + ", short of the " + format.Percent(p.Asked) + " promised.", true
	case v.several() && !troubled:
		return "Every promise still to come has the odds promised; the closest is " + v.thePromise(weakest) + ", with " + format.Percent(p.Probability) + ".", false
	}
	return sentence + odds + format.Percent(p.Probability) + ".", troubled
}

// missedPromises is a sentence, or empty if none has been missed.
func (v View) missedPromises() string {
	var names []string
	for i, p := range v.Outlook.Promises {
		if p.Missed {
			names = append(names, v.thePromise(i))
		}
	}
	if names == nil {
		return ""
	}
	if !v.several() {
		names[0] = capitalise(names[0])
	}
	return format.List(names) + " " + agree(len(names), "has", "have") + " been missed this year."
}

func (v View) nextYearVerdict() (sentence string, troubled bool) {
	promises, weakest := v.Outlook.Promises, 0
	if !v.looksToNextYear() {
		return "", false
	}
	for i, p := range promises {
		if p.NextYear.Probability-p.Asked < promises[weakest].NextYear.Probability-promises[weakest].Asked {
			weakest = i
		}
	}
	p := promises[weakest]
	sentence = "Next year " + v.thePromise(weakest) + " can then be kept with odds of up to " + format.Percent(p.NextYear.Probability)
	if p.NextYear.Probability < p.Asked-1e-9 {
		return sentence + ", short of the " + format.Percent(p.Asked) + " promised.", true
	}
	return sentence + ".", false
}

// inPlay indexes the promises that can still be kept or lost this year.
func (v View) inPlay() (all []int) {
	for i, p := range v.Outlook.Promises {
		if !p.Missed && !p.Over {
			all = append(all, i)
		}
	}
	return all
}

func (v View) releasesByPrice() Table {
	t := Table{Title: "Release in " + v.period() + ", by price", Corner: v.column("Price", units.PerEnergy), Columns: []Heading{
		{Name: v.column("Release", units.Volume)}, {Name: v.column("Mean flow", units.Flow)}, {Name: v.column("Lake after it", units.Volume)},
	}}
	if v.isValley() {
		t.Title, t.Columns = v.column("Releases in "+v.period()+", by price", units.Volume), nil
		for _, site := range v.Sites() {
			t.Columns = append(t.Columns, Heading{Name: site.SiteName()})
		}
	}
	spills := slices.ContainsFunc(v.Outlook.ByPrice, func(r study.OutlookRelease) bool { return r.Spill > spillNoise })
	thisYear := func(r study.OutlookRelease) []float64 { return r.Probabilities }
	nextYear := func(r study.OutlookRelease) []float64 { return r.NextYear }
	traded, tradedLater := v.tradedAway(thisYear), v.tradedAway(nextYear)
	if traded != nil {
		t.Columns = append(t.Columns, Heading{Name: "Odds after it", Note: "at that inflow"})
	}
	if tradedLater != nil {
		t.Columns = append(t.Columns, Heading{Name: "Odds next year", Note: "at best"})
	}
	volume := v.roughNumber
	for _, r := range v.Outlook.ByPrice {
		row := Row{Heading: Heading{Name: threeDigits(v.shown(units.PerEnergy, r.Price))}, Cells: []Cell{
			{Text: volume(r.Release)}, {Text: v.briefly(units.Flow, v.meanFlow(r.Release))}, {Text: volume(r.Storage), Aside: v.elevation(r.Storage)},
		}}
		if spills {
			row.Cells[0].Aside = "spill " + volume(r.Spill)
		}
		if v.isValley() {
			row.Cells = v.releaseCells(r.Sites)
		} else if v.wordsBySite(r.Sites) {
			row.Cells[0], row.Cells[1].Text = v.releaseCells(r.Sites)[0], v.briefly(units.Flow, -v.meanFlow(r.Sites[0].Pumped))
		}
		row.Cells = slices.Concat(row.Cells, v.lowestOdds(traded, r.Probabilities), v.lowestOdds(tradedLater, r.NextYear))
		t.Rows = append(t.Rows, row)
	}
	if first, last := t.Rows[0], t.Rows[len(t.Rows)-1]; len(t.Rows) > 1 && !slices.ContainsFunc(t.Rows, func(r Row) bool { return !slices.Equal(r.Cells, first.Cells) }) {
		t.Rows = []Row{{Heading{Name: first.Name + " to " + last.Name, Note: "any likely price"}, first.Cells}}
		return t
	}
	for k, r := range v.Outlook.ByPrice {
		for i := range t.Rows[k].Cells {
			if r.Price == v.Outlook.Advice.Price {
				t.Rows[k].Note, t.Rows[k].Cells[i].Shade = "middle", 1
			}
		}
	}
	return t
}

// tradedAway lists the promises whose odds a price changes much. The others' are left out of the table by price,
// where they would hold for one inflow alone, and so differ from the promise's own.
func (v View) tradedAway(odds func(study.OutlookRelease) []float64) (promises []int) {
	const much = 0.05
	for i, first := range odds(v.Outlook.ByPrice[0]) {
		if slices.ContainsFunc(v.Outlook.ByPrice, func(r study.OutlookRelease) bool { return math.Abs(odds(r)[i]-first) > much }) {
			promises = append(promises, i)
		}
	}
	return promises
}

// lowestOdds has a cell for the least of some promises' odds, or none without any.
func (v View) lowestOdds(promises []int, odds []float64) []Cell {
	if promises == nil {
		return nil
	}
	lowest := slices.MinFunc(promises, func(a, b int) int { return cmp.Compare(odds[a], odds[b]) })
	cell := Cell{Text: format.Probability(odds[lowest])}
	if v.several() {
		cell.Aside = v.GuaranteeName(lowest)
	}
	return []Cell{cell}
}

// otherInflows is empty where the inflow is certain.
func (v View) otherInflows() string {
	rows := v.Outlook.ByInflow
	dry, wet := rows[0], rows[len(rows)-1]
	switch {
	case v.plannedAhead():
		return "The release is planned ahead, so it does not follow this " + v.StageNoun() + "'s price."
	case len(rows) == 1:
		return ""
	case v.amount(dry.Release) == v.amount(wet.Release) && v.amount(dry.Release) == v.amount(v.Outlook.Advice.Release):
		return fmt.Sprintf("The release%s is the same if the inflow is as low as %s or as high as %s.", v.fromLake(), v.tenths(dry.Inflow), v.tenths(wet.Inflow))
	}
	return fmt.Sprintf("If the inflow is as low as %s, release %s; if as high as %s, release %s.", v.tenths(dry.Inflow), v.amount(dry.Release)+v.fromLake(), v.tenths(wet.Inflow), v.amount(wet.Release)) + v.whyDrierReleasesMore(rows)
}

// whyDrierReleasesMore explains advice that falls as the inflow rises, where the cause is known.
func (v View) whyDrierReleasesMore(byInflow []study.OutlookRelease) string {
	dry := byInflow[0]
	switch falls := slices.ContainsFunc(byInflow, func(r study.OutlookRelease) bool { return r.Release < dry.Release-v.Step() }); {
	case dry.GivesUp != nil:
		return " The first gives " + v.thePromise(dry.GivesUp.Guarantee) + " up: to keep it, " + v.remedy(dry.GivesUp) + "."
	case falls && v.Instance.Production.TailwaterLevel != nil:
		return " A drier river can release more: less water is then to come that would gain from the head of a high lake."
	}
	return ""
}

func (v View) outlookOdds() Table {
	t := Table{Title: "The odds of each promise", Corner: "Promise", Columns: []Heading{{Name: "Promised"}, {Name: "This year"}}}
	compared := v.Outlook.Forecast != nil && len(v.inPlay()) > 0
	if compared {
		t.Columns = []Heading{{Name: "Promised"}, {Name: "With the forecast"}, {Name: "Without it"}}
	}
	odds := func(o study.Odds) Cell {
		return Cell{Text: format.Probability(o.Probability), Aside: "at best " + format.Percent(o.MaxProbability)}
	}
	for i, p := range v.Outlook.Promises {
		own, without := odds(p.Odds), odds(*orElse(p.WithoutForecast, p.Odds))
		if p.Missed || p.Over {
			own, without = Cell{Text: "Over", Aside: "no miss reported"}, Cell{Text: format.Missing}
		}
		if p.Missed {
			own = Cell{Text: "Missed"}
		}
		row := Row{Heading{Name: v.GuaranteeName(i), Note: v.terms(i)}, []Cell{{Text: format.Percent(p.Asked)}, own}}
		if compared {
			row.Cells = append(row.Cells, without)
		}
		if p.NextYear != nil {
			row.Cells = append(row.Cells, odds(study.Odds(*p.NextYear)))
		}
		t.Rows = append(t.Rows, row)
	}
	if v.looksToNextYear() {
		t.Columns = append(t.Columns, Heading{Name: "Next year"})
	}
	return t
}

func (v View) looksToNextYear() bool {
	return len(v.Outlook.Promises) > 0 && v.Outlook.Promises[0].NextYear != nil
}

func (v View) oddsNote() string {
	note := "The odds are those of following the advice. “At best” is with " + v.theWhole() + " run for that promise alone, from now on."
	if v.looksToNextYear() {
		note += " Next year's are the most that this year's advice leaves within reach."
		if v.Instance.FinalValue.Kind != solver.FinalSustained {
			note += " The advice keeps no water for them, unless the study values what is left as “sustained”."
		}
	}
	return note
}
