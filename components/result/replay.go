package result

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// replayed returns the main policy when it has been run on recorded years.
func (v View) replayed() (Policy, bool) {
	p, ok := v.MainPolicy()
	if all := v.Policies(); !ok && len(all) > 0 {
		p, ok = all[0], true
	}
	return p, ok && v.Record != nil && p.Replay != nil
}

func heldOf(t study.Tally, years int) string { return fmt.Sprintf("%d of %d", t.Held, years) }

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
	r, subject, promised := p.Replay, "the level", p.Probability
	tally, heldOut := r.Tally, r.HeldOut
	if len(v.Instance.Guarantees) > 1 {
		subject = "every guarantee"
	}
	if i := slices.IndexFunc(r.Guarantees, func(g study.GuaranteeReplay) bool { return g.Contradicted }); i >= 0 {
		subject, promised = "“"+v.GuaranteeName(i)+"”", v.Instance.Guarantees[i].Probability
		tally, heldOut = r.Guarantees[i].Tally, r.Guarantees[i].HeldOut
	}
	detail := fmt.Sprintf("Replayed on %s, %s held in %s %s (%s; 95%% interval %s)",
		v.recordName(), subject, heldOf(tally, r.Years), agree(r.Years, "recorded year", "recorded years"), wholePercent(tally.Probability), interval(tally))
	if heldOut != nil {
		detail += fmt.Sprintf(", and in %d when each year was held out of the fit", heldOut.Held)
	}
	a.Details = slices.Insert(a.Details, min(len(a.Details), 1), detail+".")
	if r.Contradicted {
		years := "recorded years"
		if promised <= tally.High && heldOut != nil {
			tally, years = *heldOut, "years held out of the fit"
		}
		a.Troubled = true
		a.Sentence = fmt.Sprintf("%s, but the record contradicts the %s that the model promises: %s held in only %s %s.",
			strings.TrimSuffix(a.Sentence, "."), format.Percent(promised), subject, heldOf(tally, r.Years), years)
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
		return Cell{Text: heldOf(*t, r.Years), Aside: wholePercent(t.Probability) + " (" + interval(*t) + ")"}
	})
}

// replayRows are the lines of the policy table that set the record beside the promise.
func (v View) replayRows() []Row {
	if _, ok := v.replayed(); !ok || !v.guaranteed() {
		return nil
	}
	subject := "Level held"
	if len(v.Instance.Guarantees) > 1 {
		subject = "All guarantees held"
	}
	rows := []Row{v.tallyRow(subject+" in recorded years", v.recordName()+", with the 95% interval", func(r *study.Replay) *study.Tally { return &r.Tally })}
	if v.Record.Folds > 0 {
		rows = append(rows, v.tallyRow(subject+" in years held out", "by a policy fitted without that year", func(r *study.Replay) *study.Tally { return r.HeldOut }))
	}
	return rows
}

// Replay shows what each policy would have done in the recorded years.
func (v View) Replay() Section {
	main, ok := v.replayed()
	if !ok {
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
	s.Figures = []chart.Figure{v.recordedInflows(main), v.recordedStorage(main)}
	return s
}

func (v View) replayTable(main Policy) Table {
	t := v.measureTable("The policies on the recorded years", nil)
	if v.guaranteed() {
		t = v.measureTable(t.Title, []Measure{{"Promised by the model", "probability", Probability, func(p Policy) Value {
			return valueOf(p, p.Probability, nil)
		}}})
		t.Rows = append(t.Rows, v.replayRows()...)
		for i := range main.Replay.Guarantees {
			t.Rows = append(t.Rows, v.tallyRow(v.GuaranteeName(i)+" held", format.Percent(v.Instance.Guarantees[i].Probability)+" asked",
				func(r *study.Replay) *study.Tally { return &r.Guarantees[i].Tally }))
		}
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
			name = "Level and gain target both held"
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
	foresight.Value += ", or " + v.money(v.Record.ForesightKeptGain) + " while keeping the level in every year that allowed it."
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
	missed := chart.Series{Name: "Level missed", Kind: chart.Dots, Colour: chart.Bad}
	for i, year := range v.Record.Years {
		point := chart.Point{X: float64(i), Y: year.Inflow}
		f.X.Labels, all.Points = append(f.X.Labels, year.Name), append(all.Points, point)
		if !p.Replay.ByYear[i].Held {
			missed.Points = append(missed.Points, point)
		}
	}
	if f.Series = []chart.Series{all}; len(missed.Points) > 0 {
		f.Guide, f.Series = "Dots mark the years in which “"+p.Name+"” missed the level.", append(f.Series, missed)
	}
	return f
}

func (v View) recordedStorage(p Policy) chart.Figure {
	// The recorded years are drawn as the simulated ones are.
	recorded, asPaths := p, &study.Simulation{}
	for _, year := range p.Replay.ByYear {
		asPaths.Paths = append(asPaths.Paths, study.Path{Storage: year.Storage, Held: year.Held})
	}
	recorded.Policy = &study.Policy{Simulation: asPaths}
	f := v.storagePaths(recorded)
	f.ID, f.Title = "replay-storage", p.Name+": storage in the recorded years"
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

// replayedYears has a row for each recorded year.
func (v View) replayedYears() chart.Table {
	t := chart.Table{Columns: []string{"Year", v.column("Inflow", units.Volume), "Guarantees could be kept (1 or 0)"}}
	if v.Record == nil {
		return t
	}
	bit := map[bool]chart.Cell{true: chart.Num(1), false: chart.Num(0)}
	for _, year := range v.Record.Years {
		t.Add(chart.Str(year.Name), v.number(units.Volume, year.Inflow), bit[year.Keepable])
	}
	for _, p := range v.Policies() {
		if p.Replay == nil {
			continue
		}
		t.Columns = append(t.Columns, p.Name+": held (1 or 0)", v.column(p.Name+": largest miss", units.Volume), withUnit(p.Name+": gain", v.Instance.Currency))
		for i, year := range p.Replay.ByYear {
			t.Rows[i] = append(t.Rows[i], bit[year.Held], v.number(units.Volume, year.Miss), chart.Num(year.Gain))
		}
	}
	return t
}

// replaySummary has the replay's figures as numbers, with a row for each policy.
func (v View) replaySummary() chart.Table {
	t := chart.Table{Columns: []string{
		"Policy", "Promised (0 to 1)", "Recorded years", "Held", "Share held (0 to 1)", "95% interval from", "95% interval to",
		"Share held out (0 to 1)", "Reliability (0 to 1)", "Resilience (0 to 1)", v.column("Vulnerability", units.Volume),
		withUnit("Average gain", v.Instance.Currency), withUnit("With perfect foresight", v.Instance.Currency),
	}}
	known := func(x *float64) float64 {
		if x == nil {
			return math.NaN()
		}
		return *x
	}
	for _, p := range v.Policies() {
		if r := p.Replay; r != nil {
			row := []chart.Cell{chart.Str(p.Name)}
			for _, x := range []float64{
				p.Probability, float64(r.Years), float64(r.Held), r.Probability, r.Low, r.High, known(r.HeldOutProbability),
				r.Reliability, known(r.Resilience), v.shown(units.Volume, r.Vulnerability), r.MeanGain, r.ForesightGain,
			} {
				row = append(row, chart.Num(x))
			}
			t.Add(row...)
		}
	}
	return t
}
