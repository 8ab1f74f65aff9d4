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

// A typed value's control is named after its record and its period: inflow.2027-03-01.

// RecordEnds says how far each record goes. It is empty for a reservoir that has none.
func RecordEnds(h *solver.History, today time.Time, system units.System) []components.RecordEnd {
	if h == nil {
		return nil
	}
	return []components.RecordEnd{recordEnd(history.Inflow, h.Inflow, today, system), recordEnd(history.Price, h.Price, today, system)}
}

func recordEnd(kind history.Kind, record solver.Series, today time.Time, system units.System) components.RecordEnd {
	last := extend.Last(record)
	first, recorded := last, map[string]string{}
	for _, p := range record.Periods {
		if p.Value == nil {
			continue
		}
		if first, recorded[p.Start] = min(first, p.Start), "Has "+format.Number(*p.Value); kind == history.Inflow {
			recorded[p.Start] = "Has " + system.Write(units.Volume.Of(*p.Value), format.Number)
		}
	}
	end := components.RecordEnd{
		Kind: string(kind), Step: extend.Noun(record.Step), Span: extend.Name(record.Step, first) + " to " + extend.Name(record.Step, last),
	}
	for _, start := range periodsToType(record.Step, last, today) {
		end.Periods = append(end.Periods, components.RecordPeriod{Control: string(kind) + "." + start, Name: extend.Name(record.Step, start), Recorded: recorded[start]})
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
	r, h := reader{&form.TypedForm, entry.For(saved, system)}, saved.History
	inflows := map[string]units.Kind{}
	for name := range form.Values {
		if strings.HasPrefix(name, string(history.Inflow)+".") {
			inflows[name] = r.inflowKind()
		}
	}
	entry.Carry(form.Values, system, inflows)
	return extend.Addition{Inflow: r.series(history.Inflow, h.Inflow.Step), Price: r.series(history.Price, h.Price.Step), Replace: form.Values.Has("replace")}
}

// inflowKind is that of an inflow which is typed as a bare number.
func (r reader) inflowKind() units.Kind {
	if r.text("inflow_unit") == "m3/s" {
		return units.Flow
	}
	return units.Volume
}

// periodValue is nil for a control that is empty or cannot be read.
func (r reader) periodValue(name string, kind history.Kind, length time.Duration) *float64 {
	if kind == history.Price || r.text(name) == "" {
		return r.number(name, units.PerEnergy)
	}
	hm3, err := r.entry.Water(r.text(name), r.inflowKind(), length.Seconds())
	if r.note(name, err); err != nil {
		return nil
	}
	return &hm3
}

func uploadField(kind string) string { return "history." + kind }

func (r reader) series(kind history.Kind, step string) *solver.Series {
	series, field := &solver.Series{Step: step}, uploadField(string(kind))
	if text := r.text(field); text != "" {
		if series.Step = ""; text == upload.Unread || json.Unmarshal([]byte(text), series) != nil {
			r.Faults.Add(field, "This has not been read. Give it again.")
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Values)) {
		start, isOurs := strings.CutPrefix(name, string(kind)+".")
		day, err := time.Parse(time.DateOnly, start)
		if !isOurs || err != nil {
			continue
		}
		value := r.periodValue(name, kind, dayOf(extend.Next(step, start)).Sub(day))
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
func RejectRecords(form *components.RecordsForm, faults solver.FieldErrors) {
	for _, fault := range faults {
		owner := ""
		for _, kind := range []string{string(history.Inflow), string(history.Price)} {
			if !within(strings.TrimPrefix(fault.Field, "history."), kind) {
				continue
			}
			if owner = kind; form.Values.Get(uploadField(kind)) != "" {
				owner = uploadField(kind)
			}
		}
		form.Faults.Add(owner, "%s", fault.Message)
	}
}

// Appended is the empty form, which says what has just been appended.
func Appended(outcome extend.Outcome) components.RecordsForm {
	var said []string
	say := func(noun string, t *extend.Tally) {
		if t == nil {
			return
		}
		for _, part := range []struct {
			count int
			fate  string
		}{{t.Added, "added"}, {t.Replaced, "replaced"}, {t.Unchanged, "on record already"}} {
			if part.count > 0 {
				said = append(said, format.Plural(part.count, noun)+" "+part.fate)
			}
		}
	}
	say("inflow", outcome.Inflow)
	say("price", outcome.Price)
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
	return losses
}
