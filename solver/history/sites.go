package history

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/record"
	"github.com/forebay-hydro/forebay/solver/internal/calendar"
)

// Numbers of years in which both a site and the main inflow are on record.
const (
	fewestShared = 3
	shortShared  = 10
)

// gauge is a site's own record, in the periods for which the main record has a value.
type gauge struct {
	// site indexes the instance's Sites.
	site   int
	inflow record.Record
}

// readSites takes the records of the instance's sites, and says what is doubtful in them.
func (f *Fitted) readSites(in solver.Instance, faults *solver.FieldErrors) {
	if len(in.Sites) > solver.MaxSites {
		return // no solver takes them, and the work would grow with their square
	}
	all := &sites{}
	for i, site := range in.Sites {
		if all.factors = append(all.factors, site.InflowFactor); site.Inflow == nil {
			continue
		}
		field, name := solver.SitePath(i+1)+"inflow", fmt.Sprintf("“%.40s”", in.SiteLabel(i+1))
		given, sound := recordAt(field, *site.Inflow, Inflow, faults)
		if !sound {
			continue
		}
		shared := f.beside(given)
		if !f.sharesEnough(field, name, given, shared, faults) {
			continue
		}
		for _, w := range warningsOf(*site.Inflow, Inflow, given) {
			if !isOutside(w, f.inflow.Step.Start(f.inflow.First), f.inflow.Step.Start(f.inflow.End())) {
				f.warnf("In the record of %s: %s", name, w.Text)
			}
		}
		f.warnOfSite(name, given.Step, shared)
		if isBelowMain(in, i+1) {
			f.warnIfItHoldsMain(name, shared)
		}
		all.gauges = append(all.gauges, gauge{i, shared.Map(func(_ int, v float64) float64 { return max(v, 0) })})
	}
	if all.gauges != nil {
		f.sites = all
	}
}

// beside brings a record to the main one's periods. A month's volume is shared among its weeks as the main inflow is.
func (f *Fitted) beside(own record.Record) record.Record {
	main := f.inflow
	return main.Map(func(index int, inflow float64) (volume float64) {
		switch own.Step {
		case main.Step:
			return own.At(index)
		case calendar.Week:
			return volumeIn(own, main.Step, index)
		}
		eachOverlap(own.Step, main.Step, index, func(month int, ofMonth, ofWeek float64) {
			if whole := volumeIn(main, own.Step, month); whole > 0 {
				ofMonth = inflow * ofWeek / whole
			}
			volume += own.At(month) * ofMonth
		})
		return volume
	})
}

// volumeIn is what a record brings in a period of another step, or NaN if it has a gap there.
func volumeIn(r record.Record, step calendar.Step, index int) (volume float64) {
	eachOverlap(r.Step, step, index, func(period int, share, _ float64) { volume += r.At(period) * share })
	return volume
}

// eachOverlap visits the periods of one step that meet a period of another, with the share of each that they have in common.
func eachOverlap(step, other calendar.Step, index int, visit func(period int, ofPeriod, ofOther float64)) {
	from, until := other.Start(index), other.Start(index+1)
	for period := step.Index(from); step.Start(period).Before(until); period++ {
		start, end := step.Start(period), step.Start(period+1)
		common := float64(min(end.Unix(), until.Unix()) - max(start.Unix(), from.Unix()))
		visit(period, common/end.Sub(start).Seconds(), common/until.Sub(from).Seconds())
	}
}

func (f *Fitted) sharesEnough(field, name string, given, shared record.Record, faults *solver.FieldErrors) bool {
	const advice = "Give a longer record, or a factor of the main inflow in its place."
	main := f.inflow
	if len(present(shared)) == 0 {
		faults.Add(field, "The record of %s runs from %s to %s, and has no %s in common with the main inflow, which counts from %s to %s. %s", name,
			given.Step.Name(given.First), given.Step.Name(given.End()-1), main.Step, main.Step.Name(main.First), main.Step.Name(main.End()-1), advice)
		return false
	}
	for slot := range main.Step.PerYear() {
		if years, needed := len(shared.Slot(slot)), min(fewestShared, len(main.Slot(slot))); years < needed {
			faults.Add(field, "The record of %s has %s in common with the main inflow for %s, and it takes %d to tell how the two go together. %s",
				name, count(years, "year"), main.Step.Label(slot), needed, advice)
			return false
		}
	}
	return true
}

func present(r record.Record) []float64 { return slices.DeleteFunc(slices.Clone(r.Values), math.IsNaN) }

func (f *Fitted) warnOfSite(name string, given calendar.Step, shared record.Record) {
	step, values := f.inflow.Step.String(), present(shared)
	if all := len(present(f.inflow)); len(values) < all {
		f.warnf("The record of %s lacks %d of the main inflow's %s. There its inflow is estimated from the main one.", name, all-len(values), count(all, step))
		if _, years := shared.Fewest(); years < shortShared {
			f.warnf("The record of %s has only %s in common with the main inflow for some %ss, so its mean and its link with that inflow are uncertain.",
				name, count(years, "year"), step)
		}
	}
	if given == calendar.Month && f.inflow.Step == calendar.Week {
		f.warnf("The record of %s is monthly, so each month was shared among its weeks as the main inflow is. The two will seem to go together more closely than they do.", name)
	}
	var negative int
	var added float64
	for _, v := range values {
		if v < 0 {
			negative, added = negative+1, added-v
		}
	}
	switch net := record.Mean(values) * float64(len(values)); {
	case negative == 0:
	case net > 0:
		f.warnf("The inflow of %s is negative in %s, and was taken as zero there. That raises its mean by %.1f%%.", name, count(negative, step), 100*added/net)
	default:
		f.warnf("The inflow of %s is negative in %s, and was taken as zero there. On record the site loses more than it gains: give that loss as a demand.", name, count(negative, step))
	}
}

func isBelowMain(in solver.Instance, site int) bool {
	below, at := in.Below(), 0
	for at >= 0 && at < site {
		at = below[at]
	}
	return at == site
}

// warnIfItHoldsMain speaks up for what may be a gauge on the main river, whose water would be counted twice.
func (f *Fitted) warnIfItHoldsMain(name string, shared record.Record) {
	excess := present(shared.Map(func(index int, v float64) float64 { return v - f.inflow.At(index) }))
	if slices.Min(excess) >= 0 {
		f.warnf("The record of %s is never below the main inflow. It should hold only the water that joins the river on the way there: if it was gauged on the main river, take the inflow above from it.", name)
	}
}
