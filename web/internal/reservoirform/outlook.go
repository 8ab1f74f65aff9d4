package reservoirform

import (
	"fmt"
	"maps"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/components/upload"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/ahead"
	"github.com/forebay-hydro/forebay/web/internal/entry"
	"github.com/forebay-hydro/forebay/web/internal/typed"
	"github.com/forebay-hydro/forebay/web/store"
)

// The controls of the outlook's form. Most bear the path of what they fill.
const (
	periodField     = "period"
	storageField    = "now.storage"
	unitField       = "unit"
	gainField       = "now.gain"
	failedField     = "now.failed"
	inflowsField    = "now.recent_inflows"
	pricesField     = "now.recent_prices"
	curveField      = "forward_curve"
	seasonField     = "season"
	firstMonthField = "season.first_month"
	lastMonthField  = "season.last_month"
)

var exceedances = []int{90, 70, 50, 30, 10}

func volumeField(percent int) string { return fmt.Sprint(seasonField, ".", percent) }

// Outlook is the form that asks for a reservoir's next outlook. Earlier lists those it has, as the store does.
type Outlook struct {
	components.TypedForm
	Saved   solver.Instance
	Earlier []store.Outlook
	Today   time.Time
	// Units are the page's.
	Units units.System
}

// View is the form as it stands. One that holds nothing yet starts at the nearest period.
func (o *Outlook) View() components.OutlookForm {
	view := components.OutlookForm{TypedForm: o.TypedForm, Lakes: o.lakes()}
	if o.Values == nil {
		nearest := o.offer(study.NearestPeriod(o.Saved, o.Today))
		view.Values = url.Values{periodField: {nearest.Value}, failedField: nearest.Missed}
		// Who gave a storage last time has no use for a level.
		if i := slices.IndexFunc(o.Earlier, answered); i >= 0 && o.Earlier[i].Summary.Outlook.Level == nil {
			for _, lake := range view.Lakes {
				// Only the main lake's choice is known, and it had none without a table.
				if lake.Site == 0 || view.Lakes[0].HasLevels {
					view.Values.Set(lake.UnitControl, "hm3")
				}
			}
		}
	}
	for _, p := range o.periods(view.Values.Get(periodField)) {
		view.Periods = append(view.Periods, o.offer(p))
	}
	for _, percent := range exceedances {
		view.Exceedances = append(view.Exceedances, strconv.Itoa(percent))
	}
	return view
}

// Fill gives the form the inputs of an earlier outlook.
func (o *Outlook) Fill(outlook solver.Instance) {
	now := outlook.Now
	var inflows []string
	for _, inflow := range now.RecentInflows {
		inflows = append(inflows, o.text(units.Volume, inflow))
	}
	o.Values = url.Values{
		periodField:  {periodValue(study.Period{Stage: now.Stage, Date: now.Date})},
		inflowsField: {strings.Join(inflows, "; ")}, pricesField: {typed.FormatList(now.RecentPrices)},
	}
	o.fillLakes(outlook)
	if now.Gain != 0 {
		o.Values.Set(gainField, typed.FormatGrouped(now.Gain))
	}
	for _, i := range now.Failed {
		o.Values.Add(failedField, strconv.Itoa(i))
	}
	if !o.fillSeason(outlook.Forecast) {
		o.Values.Set(upload.ForecastField, ahead.Value(outlook.Forecast))
	}
	o.showAsTyped(outlook)
	switch h, saved := outlook.History, o.Saved.History; {
	case h == nil && !reflect.DeepEqual(outlook.Stages, o.Saved.Stages):
		o.Faults.Add(curveField, "That outlook's prices or inflows were not the reservoir's of today. If it had a forward curve, type that again.")
	case h != nil && saved != nil && !(slices.Equal(h.ForwardCurve, saved.ForwardCurve) && reflect.DeepEqual(h.ForwardPrices, saved.ForwardPrices)):
		o.Values.Set(curveField, typed.FormatList(h.ForwardCurve))
		o.Values.Set(upload.ForwardField, ahead.Value(h.ForwardPrices))
	}
}

// fillSeason reports whether the forecast is one that the boxes for a season give back whole.
func (o *Outlook) fillSeason(f *solver.Forecast) bool {
	if f == nil || f.Season == nil {
		return false
	}
	boxes := url.Values{firstMonthField: {strconv.Itoa(f.Season.FirstMonth)}, lastMonthField: {strconv.Itoa(f.Season.LastMonth)}}
	fill := func(system units.System) {
		for _, level := range f.Season.Exceedance {
			boxes.Set(volumeField(int(100*level.Probability+0.5)), entry.Text(system, units.Volume.Of(level.Volume)))
		}
	}
	if fill(units.Metric); !reflect.DeepEqual(f, reader{TypedForm: &components.TypedForm{Values: boxes}}.season()) {
		return false
	}
	fill(o.Units)
	maps.Copy(o.Values, boxes)
	return true
}

func (o *Outlook) text(kind units.Kind, value float64) string {
	return entry.Text(o.Units, kind.Of(value))
}

// recentInflows may be flows, over the stages that end before the given one.
func (o *Outlook) recentInflows(r reader, stage int) (hm3 []float64) {
	year := result.View{Report: &study.Report{Instance: o.Saved, Labels: Labels(o.Saved)}}
	kinds := []units.Kind{units.Volume}
	if entry.StageSeconds(year, stage) > 0 {
		kinds = append(kinds, units.Flow)
	}
	all := r.quantities(inflowsField, kinds...)
	for i, q := range all {
		stages := len(year.Labels)
		hm3 = append(hm3, entry.Over(q, entry.StageSeconds(year, ((stage-len(all)+i)%stages+stages)%stages)))
	}
	return hm3
}

// Read returns what could be read, and notes the rest among the form's faults.
func (o *Outlook) Read() (inputs study.OutlookInputs) {
	entry.Carry(o.Values, o.Units, o.quantityFields())
	r, now := reader{&o.TypedForm, entry.For(o.Saved, o.Units)}, &inputs.Now
	period, known := periodOf(r.text(periodField))
	if now.Stage, now.Date = period.Stage, period.Date; !known {
		o.Faults.Add(periodField, "Choose from the list.")
	}
	o.readLakes(now)
	var err error
	inputs.Forecast, err = ahead.Forecast(r.text(upload.ForecastField))
	r.note(upload.ForecastField, err)
	if gain := r.number(gainField, ""); gain != nil {
		now.Gain = *gain
	}
	now.RecentPrices, now.RecentInflows = r.prices(pricesField), o.recentInflows(r, now.Stage)
	for _, text := range o.Values[failedField] {
		i, err := strconv.Atoi(text)
		if now.Failed = append(now.Failed, i); err != nil {
			o.Faults.Add(failedField, "Choose from the list.")
		}
	}
	if season := r.season(); season != nil && inputs.Forecast != nil {
		o.Faults.Add(seasonField, "There is a forecast from a file too. Remove that, or empty these volumes.")
	} else if season != nil {
		inputs.Forecast = season
	}
	inputs.ForwardPrices, err = ahead.Forward(r.text(upload.ForwardField))
	r.note(upload.ForwardField, err)
	if inputs.ForwardCurve = r.prices(curveField); inputs.ForwardCurve != nil && inputs.ForwardPrices != nil {
		o.Faults.Add(curveField, "There are forward prices from a file too. Remove those, or empty this.")
	}
	return inputs
}

// season is nil unless a volume was typed, and all could be read.
func (r reader) season() *solver.Forecast {
	faults := len(r.Faults)
	var season solver.Season
	for _, percent := range exceedances {
		if volume := r.number(volumeField(percent), units.Volume); volume != nil {
			season.Exceedance = append(season.Exceedance, solver.Exceedance{Probability: float64(percent) / 100, Volume: *volume})
		}
	}
	if season.Exceedance == nil {
		return nil
	}
	month := func(name string) int {
		n, _ := strconv.Atoi(r.text(name))
		if n < 1 || n > 12 {
			r.Faults.Add(name, "Choose the month.")
		}
		return n
	}
	if season.FirstMonth, season.LastMonth = month(firstMonthField), month(lastMonthField); len(r.Faults) > faults {
		return nil
	}
	return &solver.Forecast{Season: &season}
}

// Reject puts each of the check's faults beside its control, unless that could not be read: the fault is then an echo.
func (o *Outlook) Reject(faults solver.FieldErrors) {
	unread := slices.Clone(o.Faults)
	for _, fault := range faults {
		owner := o.owner(fault.Field)
		if !slices.ContainsFunc(unread, func(f solver.FieldError) bool { return f.Field == owner }) {
			o.Faults.Add(owner, "%s", o.Units.Word(fault.Unworded()))
		}
	}
}

func (o *Outlook) owner(path string) string {
	if slices.ContainsFunc(o.lakes(), func(lake components.OutlookLake) bool { return lake.Control == path }) {
		return path
	}
	forecast := seasonField
	if o.Values.Get(upload.ForecastField) != "" {
		forecast = upload.ForecastField
	}
	for field, owner := range map[string]string{
		"now.stage": periodField, "now.date": periodField, "now.level": storageField,
		gainField: gainField, failedField: failedField, inflowsField: inflowsField, pricesField: pricesField, "forecast": forecast,
		curveField: curveField, "history.forward_curve": curveField, upload.ForwardField: upload.ForwardField,
	} {
		if within(path, field) {
			return owner
		}
	}
	return ""
}
