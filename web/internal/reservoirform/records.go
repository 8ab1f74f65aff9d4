package reservoirform

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/components/upload"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/entry"
	"github.com/forebay-hydro/forebay/web/internal/extend"
)

// A typed value's control is named after its record and its period: inflow.2027-03-01, or sites[0].inflow.2027-03-01.

// record is one that a reservoir has, with the names of its controls.
type record struct {
	components.RecordEnd
	series solver.Series
}

func (r record) isInflow() bool { return r.Kind == string(history.Inflow) }

// recordsOf lists the main inflow, the sites' own, and the price. It is empty for a reservoir that has none.
func recordsOf(in solver.Instance) (all []record) {
	if in.History == nil {
		return nil
	}
	all = append(all, record{components.RecordEnd{Kind: string(history.Inflow)}, in.History.Inflow})
	for i, site := range in.Sites {
		if site.Inflow != nil {
			all = append(all, record{components.RecordEnd{Kind: string(history.Inflow), Site: i + 1, SiteName: in.SiteLabel(i + 1)}, *site.Inflow})
		}
	}
	return append(all, record{components.RecordEnd{Kind: string(history.Price)}, in.History.Price})
}

// RecordEnds says how far each record goes.
func RecordEnds(saved solver.Instance, today time.Time, system units.System) (ends []components.RecordEnd) {
	for _, r := range recordsOf(saved) {
		ends = append(ends, r.end(today, system))
	}
	return ends
}

func (r record) end(today time.Time, system units.System) components.RecordEnd {
	end, record := r.RecordEnd, r.series
	last := extend.Last(record)
	first, recorded := last, map[string]string{}
	for _, p := range record.Periods {
		if p.Value == nil {
			continue
		}
		if first, recorded[p.Start] = min(first, p.Start), "Has "+format.Number(*p.Value); r.isInflow() {
			recorded[p.Start] = "Has " + system.Write(units.Volume.Of(*p.Value), format.Number)
		}
	}
	end.Step, end.Span = extend.Noun(record.Step), extend.Name(record.Step, first)+" to "+extend.Name(record.Step, last)
	for _, start := range periodsToType(record.Step, last, today) {
		end.Periods = append(end.Periods, components.RecordPeriod{Control: r.Control() + "." + start, Name: extend.Name(record.Step, start), Recorded: recorded[start]})
	}
	return end
}

// periodsToType lists the latest periods that have ended, after those that follow a record which stops before them.
// The record's last is among them, so that a slip in it can be corrected.
func periodsToType(step, lastRecorded string, today time.Time) []string {
	const each = 5
	ended := func(start string, most int) (starts []string) {
		for ; len(starts) < most && extend.Next(step, start) <= today.Format(time.DateOnly); start = extend.Next(step, start) {
			starts = append(starts, start)
		}
		return starts
	}
	latest := ended(fmt.Sprintf("%d-01-01", today.Year()-1), 2*52)
	starts := slices.Concat([]string{lastRecorded}, ended(extend.Next(step, lastRecorded), each), latest[len(latest)-each:])
	slices.Sort(starts)
	return slices.Compact(starts)
}

// ReadRecords joins what was uploaded and what was typed. It is of use only if the form has no faults then.
func ReadRecords(form *components.RecordsForm, saved solver.Instance, system units.System) extend.Addition {
	r, records := reader{&form.TypedForm, entry.For(saved, system)}, recordsOf(saved)
	inflows := map[string]units.Kind{}
	for _, record := range records {
		for name := range form.Values {
			if record.isInflow() && strings.HasPrefix(name, record.Control()+".") {
				inflows[name] = r.inflowKind(record)
			}
		}
	}
	entry.Carry(form.Values, system, inflows)
	addition := extend.Addition{Replace: form.Values.Has("replace")}
	for _, record := range records {
		switch series := r.series(record); {
		case !record.isInflow():
			addition.Price = series
		case record.Site == 0:
			addition.Inflow = series
		case series != nil:
			if addition.SiteInflows == nil {
				addition.SiteInflows = make([]*solver.Series, len(saved.Sites))
			}
			addition.SiteInflows[record.Site-1] = series
		}
	}
	return addition
}

// inflowKind is that of an inflow which is typed as a bare number.
func (r reader) inflowKind(of record) units.Kind {
	if r.text(of.UnitControl()) == "m3/s" {
		return units.Flow
	}
	return units.Volume
}

// periodValue is nil for a control that is empty or cannot be read.
func (r reader) periodValue(name string, of record, length time.Duration) *float64 {
	if !of.isInflow() || r.text(name) == "" {
		return r.number(name, units.PerEnergy)
	}
	hm3, err := r.entry.Water(r.text(name), r.inflowKind(of), length.Seconds())
	if r.note(name, err); err != nil {
		return nil
	}
	return &hm3
}

func (r reader) series(of record) *solver.Series {
	step := of.series.Step
	series, field := &solver.Series{Step: step}, of.UploadControl()
	if text := r.text(field); text != "" {
		if series.Step = ""; text == upload.Unread || json.Unmarshal([]byte(text), series) != nil {
			r.Faults.Add(field, "This has not been read. Give it again.")
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Values)) {
		start, isOurs := strings.CutPrefix(name, of.Control()+".")
		day, err := time.Parse(time.DateOnly, start)
		if !isOurs || err != nil {
			continue
		}
		value := r.periodValue(name, of, dayOf(extend.Next(step, start)).Sub(day))
		if value == nil {
			continue
		}
		switch i := slices.IndexFunc(series.Periods, func(p solver.Period) bool { return p.Start == start }); {
		case i < 0:
			series.Periods = append(series.Periods, solver.Period{Start: start, Value: value})
		case series.Periods[i].Value == nil:
			series.Periods[i].Value = value
		default:
			r.Faults.Add(name, "The file has this %s too. Keep one of the two.", extend.Noun(step))
		}
	}
	if len(series.Periods) == 0 {
		return nil
	}
	return series
}

// RejectRecords puts each fault with its record: under the upload if there was one, and else under what was typed.
func RejectRecords(form *components.RecordsForm, saved solver.Instance, faults solver.FieldErrors) {
	for _, fault := range faults {
		owner := ""
		for _, record := range recordsOf(saved) {
			// A fault may be the addition's, or the instance's once that is made.
			if !within(strings.TrimPrefix(fault.Field, "history."), record.Control()) && !within(fault.Field, extend.SiteField(record.Site-1)) {
				continue
			}
			if owner = record.Control(); form.Values.Get(record.UploadControl()) != "" {
				owner = record.UploadControl()
			}
		}
		form.Faults.Add(owner, "%s", fault.Message)
	}
}

// Appended is the empty form, which says what has just been appended.
func Appended(saved solver.Instance, outcome extend.Outcome) components.RecordsForm {
	var said []string
	say := func(noun, whose string, t *extend.Tally) {
		if t == nil {
			return
		}
		for _, part := range []struct {
			count int
			fate  string
		}{{t.Added, "added"}, {t.Replaced, "replaced"}, {t.Unchanged, "on record already"}} {
			if part.count > 0 {
				said = append(said, format.Plural(part.count, noun)+whose+" "+part.fate)
			}
		}
	}
	say("inflow", "", outcome.Inflow)
	for i, tally := range outcome.SiteInflows[:min(len(outcome.SiteInflows), len(saved.Sites))] {
		say("inflow", " of "+saved.SiteLabel(i+1), tally)
	}
	say("price", "", outcome.Price)
	return components.RecordsForm{Done: format.List(said) + ".", Warnings: outcome.Warnings}
}

// Losses says which recorded values a reservoir would lose by taking another instance.
func Losses(saved, other solver.Instance) (losses []string) {
	if saved.History == nil {
		return nil
	}
	if other.History == nil {
		return []string{"The run has no records, so the reservoir's would be lost."}
	}
	compare := func(noun string, old, next solver.Series) {
		if last, kept := extend.Last(old), extend.Last(next); kept < last {
			losses = append(losses, fmt.Sprintf("The reservoir's %s go up to %s, and the run's only to %s. The later ones would be lost.",
				noun, extend.Name(old.Step, last), extend.Name(next.Step, kept)))
		}
	}
	compare("inflows", saved.History.Inflow, other.History.Inflow)
	compare("prices", saved.History.Price, other.History.Price)
	for i, site := range saved.Sites {
		noun := "inflows of " + saved.SiteLabel(i+1)
		switch same := sameSite(saved, i+1, other); {
		case site.Inflow == nil:
		case same == 0 || other.Sites[same-1].Inflow == nil:
			losses = append(losses, "The run has no record of the "+noun+", so the reservoir's would be lost.")
		default:
			compare(noun, *site.Inflow, *other.Sites[same-1].Inflow)
		}
	}
	return losses
}
