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

// replayed returns the main policy when it has been run on recorded years.
func (v View) replayed() (Policy, bool) {
	p, ok := v.MainPolicy()
	if all := v.Policies(); !ok && len(all) > 0 {
		p, ok = all[0], true
	}
	return p, ok && (v.Record != nil || v.longRun != nil) && p.Replay != nil
}

// heldOf gives a mean over pairings its decimal, rounded down so that a failure is never hidden.
func heldOf(t study.Tally, years int) string {
	if mean := t.Probability * float64(years); math.Abs(mean-float64(t.Held)) > 1e-6 {
		return fmt.Sprintf("%.1f of %d", math.Floor(mean*10+1e-9)/10, years)
	}
	return fmt.Sprintf("%d of %d", t.Held, years)
}

func wholePercent(p float64) string { return format.Fixed(100*p, 0) + "%" }

func interval(t study.Tally) string {
	return format.Fixed(100*t.Low, 0) + " to " + wholePercent(t.High)
}

// recordName keeps made-up years from passing for a river's.
func (v View) recordName() string {
	if v.Instance.Synthetic {
		return "the synthetic record"
	}
	return "the river's record"
}

// withRecord adds the record's verdict to an answer, and to its first sentence if it is against.
func (v View) withRecord(a Answer) Answer {
	p, ok := v.replayed()
	if !ok || !v.guaranteed() {
		return a
	}
	r, subject, promised := p.Replay, v.theLevel(), p.Probability
	tally, heldOut := r.Tally, r.HeldOut
	if v.several() {
		subject = "every guarantee"
	}
	if i := slices.IndexFunc(r.Guarantees, func(g study.GuaranteeReplay) bool { return g.Contradicted }); i >= 0 {
		subject, promised = "“"+v.GuaranteeName(i)+"”", v.probabilityAsked(i)
		tally, heldOut = r.Guarantees[i].Tally, r.Guarantees[i].HeldOut
	}
	on := v.recordName()
	if v.longRun != nil {
		on, heldOut = on+" with "+v.theLakes()+" carried over", nil
	}
	detail := fmt.Sprintf("Replayed on %s, %s held in %s %s (%s; 95%% interval %s)",
		on, subject, heldOf(tally, r.Years), agree(r.Years, "recorded year", "recorded years"), wholePercent(tally.Probability), interval(tally))
	if heldOut != nil {
		detail += fmt.Sprintf(", and in %d when each year was held out of the fit", heldOut.Held)
	}
	// An answer that already gives the promise up is not made longer.
	inHeadline := r.Contradicted && (v.longRun == nil || !a.Troubled)
	if r.Contradicted && !inHeadline {
		detail += ", which contradicts the model's " + format.Percent(promised)
	}
	// Beside a long run, this year's table says as much.
	if !v.besideLongRun() {
		a.Details = slices.Insert(a.Details, min(len(a.Details), 1), detail+"."+v.laterDoubt(r))
	}
	if inHeadline {
		years := "recorded years"
		if promised <= tally.High && heldOut != nil {
			tally, years = *heldOut, "years held out of the fit"
		}
		a.Troubled = true
		a.Sentence = fmt.Sprintf("%s, but the record contradicts the %s that the model promises: %s held in only %s %s.",
			strings.TrimSuffix(a.Sentence, "."), format.Percent(promised), subject, v.roughlyHeld(tally, r.Years), years)
	}
	return a
}

// replayRow has a cell for each policy.
func (v View) replayRow(name, note string, cell func(*study.Replay) Cell) Row {
	row := Row{Heading: Heading{Name: name, Note: note}}
	for _, p := range v.Policies() {
		c := Cell{Text: format.Missing}
		if p.Replay != nil {
			c = cell(p.Replay)
		}
		row.Cells = append(row.Cells, c)
	}
	return row
}

func (v View) tallyRow(name, note string, pick func(*study.Replay) *study.Tally) Row {
	return v.replayRow(name, note, func(r *study.Replay) Cell {
		t := pick(r)
		if t == nil {
			return Cell{Text: format.Missing}
		}
		return tallyCell(*t, r.Years)
	})
}

func tallyCell(t study.Tally, years int) Cell {
	return Cell{Text: heldOf(t, years), Aside: wholePercent(t.Probability) + " (" + interval(t) + ")"}
}

// whatHeld starts the name of a row that counts years.
func (v View) whatHeld() string {
	if v.several() {
		return "All guarantees held"
	}
	return capitalise(v.stake()) + " held"
}

// replayRows are the lines of the policy table that set the record beside the promise.
func (v View) replayRows() []Row {
	if _, ok := v.replayed(); !ok || !v.guaranteed() {
		return nil
	}
	subject, note := v.whatHeld(), v.recordName()+", with the 95% interval"
	if v.longRun != nil {
		note = "mean over prices, with the 95% interval"
	}
	rows := []Row{v.tallyRow(subject+" in recorded years", note, func(r *study.Replay) *study.Tally { return &r.Tally })}
	if v.longRun == nil && v.Record.Folds > 0 {
		rows = append(rows, v.tallyRow(subject+" in years held out", "by a policy fitted without that year", func(r *study.Replay) *study.Tally { return r.HeldOut }))
	}
	return rows
}

// Replay shows what each policy would have done in the recorded years.
func (v View) Replay() Section {
	main, ok := v.replayed()
	if !ok || v.Record == nil {
		return Section{}
	}
	years := v.Record.Years
	which := format.Plural(len(years), "complete year")
	if start := v.Instance.History.StartRegime; start != "" {
		which += " that started " + start + ","
	}
	s := Section{ID: "replay", Title: "Tested on " + v.recordName(), Lead: []string{fmt.Sprintf(
		"Each policy was run on the %s from %s to %s. Every year starts at the same storage and has its own inflows, floods and droughts included. Prices are drawn from the model, so even a wet year can fail, if a policy sells at an exceptional price.",
		which, years[0].Name, years[len(years)-1].Name)}}
	s.Tables, s.Facts = []Table{v.replayTable(main)}, v.replayFacts()
	s.Figures = append([]chart.Figure{v.recordedInflows(main)}, v.forEachLake(View.recordedStorage, main)...)
	if v.LongRun != nil && v.LongRun.Record != nil {
		s.Title, s.Folded = "Each recorded year on its own", true
	}
	return v.scoped(s)
}

// heldTable sets what the model promises above the years that held.
func (v View) heldTable(title string, main Policy) Table {
	if !v.guaranteed() {
		return v.measureTable(title, nil)
	}
	t := v.measureTable(title, []Measure{{"Promised by the model", "probability", Probability, exactOnly(func(p Policy) float64 { return p.Probability })}})
	t.Rows = slices.Concat(t.Rows, v.replayRows(), v.laterRows())
	for i := range main.Replay.Guarantees {
		t.Rows = append(t.Rows, v.tallyRow(v.heldRow(i), format.Percent(v.probabilityAsked(i))+" asked",
			func(r *study.Replay) *study.Tally { return &r.Guarantees[i].Tally }))
	}
	return t
}

func (v View) replayTable(main Policy) Table {
	t := v.heldTable("The policies on the recorded years", main)
	if v.hasDepth() {
		t.Rows = append(t.Rows,
			v.replayRow("Dates within the limits", "reliability", func(r *study.Replay) Cell { return Cell{Text: wholePercent(r.Reliability)} }),
			v.replayRow("Failing years followed by a good one", "resilience", func(r *study.Replay) Cell {
				if r.Resilience == nil {
					return Cell{Text: format.Missing}
				}
				return Cell{Text: wholePercent(*r.Resilience)}
			}),
			v.replayRow("Average miss in a failing year", "vulnerability", func(r *study.Replay) Cell {
				if len(r.FailingYears) == 0 {
					return Cell{Text: format.Missing}
				}
				return Cell{Text: v.writer(Volume)(r.Vulnerability)}
			}))
	}
	if main.Replay.Joint != nil {
		name := "Gain target met"
		if v.guaranteed() {
			name = capitalise(v.stake()) + " and gain target both held"
		}
		t.Rows = append(t.Rows, v.tallyRow(name, "target "+v.money(v.Viability.Gain), func(r *study.Replay) *study.Tally { return r.Joint }))
	}
	t.Rows = append(t.Rows, v.replayRow("Average gain", "in the recorded years", func(r *study.Replay) Cell {
		c := Cell{Text: v.writer(Money)(r.MeanGain)}
		if r.MeanGain > 0 {
			c.Aside = wholePercent(r.MeanGain/r.ForesightGain) + " of foresight"
		}
		return c
	}))
	return t
}

func (v View) replayFacts() []Fact {
	foresight := Fact{"With perfect foresight", "An operator who knew each year in advance would have averaged " + v.money(v.Record.ForesightGain)}
	if !v.guaranteed() {
		foresight.Value += "."
		return []Fact{foresight}
	}
	foresight.Value += ", or " + v.money(v.Record.ForesightKeptGain) + " while keeping the " + v.stake() + " in every year that allowed it."
	var facts []Fact
	for _, p := range v.Policies() {
		if p.Replay != nil {
			facts = append(facts, Fact{"Failing years of “" + p.Name + "”", v.yearList(func(i int) bool { return !p.Replay.ByYear[i].Held })})
		}
	}
	return append(facts, Fact{"Years that no operation could save", v.yearList(func(i int) bool { return !v.Record.Years[i].Keepable })}, foresight)
}

// yearList names the years that pass a test, or the others where that is much shorter.
func (v View) yearList(passes func(i int) bool) string {
	var in, out []string
	for i, year := range v.Record.Years {
		if passes(i) {
			in = append(in, year.Name)
		} else {
			out = append(out, year.Name)
		}
	}
	switch {
	case len(in) == 0:
		return "None"
	case len(out) == 0:
		return "All"
	case len(in) > 2*len(out):
		return "All but " + strings.Join(out, ", ")
	}
	return strings.Join(in, ", ")
}

func (v View) recordedInflows(p Policy) chart.Figure {
	f := chart.Figure{
		ID: "replay-years", Title: "Inflow of each recorded year", Guide: "Each bar is a year on which the policies were run.",
		X: chart.Axis{Name: "Year"}, Y: v.volumeAxis("Inflow"), Data: v.replayedYears, Hover: chart.HoverX,
	}
	all := chart.Series{Name: "Inflow", Kind: chart.Bars, Colour: chart.Water}
	missed := chart.Series{Name: capitalise(v.stake()) + " missed", Kind: chart.Dots, Colour: chart.Bad}
	for i, year := range v.Record.Years {
		point := chart.Point{X: float64(i), Y: year.Inflow}
		f.X.Labels, all.Points = append(f.X.Labels, year.Name), append(all.Points, point)
		if !p.Replay.ByYear[i].Held {
			missed.Points = append(missed.Points, point)
		}
	}
	if f.Series = []chart.Series{all}; len(missed.Points) > 0 {
		f.Guide, f.Series = "Dots mark the years in which “"+p.Name+"” missed the "+v.stake()+".", append(f.Series, missed)
	}
	return f
}

func (v View) recordedStorage(p Policy) chart.Figure {
	// The recorded years are drawn as the simulated ones are.
	recorded, asPaths := p, &study.Simulation{}
	for _, year := range p.Replay.ByYear {
		asPaths.Paths = append(asPaths.Paths, study.Path{Storage: year.Storage, SiteStorages: year.SiteStorages, Held: year.Held})
	}
	recorded.Policy = &study.Policy{Simulation: asPaths}
	f := v.storagePaths(recorded)
	f.ID, f.Title = v.siteID("replay-storage"), p.Name+": storage"+v.ofLake()+" in the recorded years"
	numbered := f.Data
	f.Data = func() chart.Table {
		t := numbered()
		t.Columns[0] = "Year"
		for i, year := range v.Record.Years {
			t.Rows[i][0] = chart.Str(year.Name)
		}
		return t
	}
	return f
}
