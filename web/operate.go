package web

import (
	"errors"
	"maps"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/entry"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

func drawOperate(c echo.Context, v result.View) (_ templ.Component, err error) {
	choice := result.RuleChoice{Regime: c.QueryParam("regime"), PriceClass: c.QueryParam("price_class"), ThisYear: c.QueryParam("question") == "this-year"}
	if text := c.QueryParam("stage"); text != "" {
		if choice.Stage, err = strconv.Atoi(text); err != nil || choice.Stage < 0 || choice.Stage >= len(v.Labels) {
			return nil, echo.NewHTTPError(http.StatusBadRequest, "This run has no such "+v.StageNoun()+".")
		}
	}
	if text := c.QueryParam("site"); text != "" {
		if choice.Site, err = strconv.Atoi(text); err != nil || !slices.Contains(v.Instance.Lakes(), choice.Site) {
			return nil, echo.NewHTTPError(http.StatusBadRequest, "This run has no such lake.")
		}
	}
	return components.OperatePage(v, choice), nil
}

func (s *Server) releasePage(c echo.Context) error {
	v, err := s.view(c, c.Param("id"))
	if err != nil {
		return err
	}
	form := components.ReleaseForm{Values: c.QueryParams(), Usual: usualByStage(v, v.Units)}
	if !form.Values.Has("stage") {
		form.Values = usualMoment(v, form.Usual)
		return render(c, http.StatusOK, components.ReleasePage(v, form))
	}
	followStage(v, form.Values, form.Usual)
	// What could be read is judged even if the rest could not, so that all mistakes show at once.
	form.Now, form.Faults = readMoment(v, form.Values)
	advice, err := s.advise(c, v.ID, form.Now)
	if form.Faults = withOtherFields(form.Faults, err); len(form.Faults) > 0 {
		return render(c, http.StatusUnprocessableEntity, components.ReleasePage(v, form))
	} else if err != nil {
		return err
	}
	form.Advice = advice
	return render(c, http.StatusOK, components.ReleasePage(v, form))
}

// withOtherFields adds to known the faults in err, if any, of the fields that it does not name yet.
func withOtherFields(known solver.FieldErrors, err error) solver.FieldErrors {
	var more solver.FieldErrors
	errors.As(err, &more)
	return slices.Concat(known, slices.DeleteFunc(slices.Clone(more), func(f solver.FieldError) bool { return blames(known, f.Field) }))
}

func blames(faults solver.FieldErrors, field string) bool {
	return slices.ContainsFunc(faults, func(f solver.FieldError) bool { return f.Field == field })
}

// usualMoment fills the form with the start of an average year, as far as that is known yet.
func usualMoment(v result.View, usual []url.Values) url.Values {
	values := url.Values{"gain": {"0"}}
	for _, lake := range v.Lakes() {
		values.Set(components.StorageField(lake.Site()), entry.Text(v.Units, units.Volume.Of(lake.StartStorage())))
	}
	if now := v.Instance.Now; now != nil {
		values.Set("gain", typed.Format(now.Gain))
	}
	if usual != nil {
		maps.Copy(values, usual[v.FirstStage()])
	}
	return values
}

// usualByStage holds the inflow and the price that each stage's rule is shown for. It is nil until the rules are solved.
func usualByStage(v result.View, system units.System) []url.Values {
	if v.Operation() == nil {
		return nil
	}
	short := func(q units.Quantity) []string {
		return []string{entry.Text(system, system.Read(q.Kind, typed.Round(system.Value(q), 4)))}
	}
	usual := make([]url.Values, len(v.Labels))
	for stage := range usual {
		rule := v.Rule(result.RuleChoice{Stage: stage})
		usual[stage] = url.Values{"inflow": short(units.Volume.Of(rule.Inflow)), "price": short(units.PerEnergy.Of(rule.Prices[len(rule.Prices)/2]))}
	}
	return usual
}

// followStage does what static/js/release.js does, for a browser without scripts: the usual figures that the form
// was filled with give way to those of the stage chosen, in the page's units.
func followStage(v result.View, values url.Values, usual []url.Values) {
	of := func(field string, byStage []url.Values) url.Values {
		if stage, err := strconv.Atoi(values.Get(field)); err == nil && stage >= 0 && stage < len(byStage) {
			return byStage[stage]
		}
		return nil
	}
	filled := usual
	if system := entry.TypedIn(values, v.Units); system != v.Units {
		filled = usualByStage(v, system)
	}
	was, untyped := of("usual_for", filled), url.Values{}
	for field, is := range of("stage", usual) {
		if was != nil && values.Get(field) == was.Get(field) {
			untyped[field] = is
		}
	}
	carryMoment(v, values)
	maps.Copy(values, untyped)
}

// carryMoment spells out the units of numbers that were typed in other units than the page's.
func carryMoment(v result.View, values url.Values) {
	kinds := map[string]units.Kind{}
	for _, site := range v.Sites() {
		kinds[components.StorageField(site.Site())], kinds[components.InflowField(site.Site())] = storageKind(site, values), units.Volume
	}
	entry.Carry(values, v.Units, kinds)
}

// storageKind is that of a bare number for the lake in view.
func storageKind(v result.View, values url.Values) units.Kind {
	if values.Get(components.StorageUnitField(v.Site())) == "m" && len(v.Lake().Table) > 0 {
		return units.Level
	}
	return units.Volume
}

// lakeReader reads the storages and levels of the lake in view.
func lakeReader(v result.View, system units.System) entry.Reader {
	alone := solver.Instance{Currency: v.Instance.Currency, Reservoir: v.Lake()}
	for _, g := range v.Instance.Guarantees {
		if v.Instance.SiteNamed(g.Site) == v.Site() {
			g.Site = ""
			alone.Guarantees = append(alone.Guarantees, g)
		}
	}
	return entry.For(alone, system).Knowing(v.Step(), v.StartStorage())
}

// readMoment reads the form as it was typed. A site's inflow that is left empty beside others is NaN.
func readMoment(v result.View, values url.Values) (study.Now, solver.FieldErrors) {
	carryMoment(v, values)
	reader := lakeReader(v, v.Units)
	var faults solver.FieldErrors
	// A field that is required has a name to be asked for by.
	given := func(field, required string) bool {
		missing := strings.TrimSpace(values.Get(field)) == ""
		if missing && required != "" {
			faults.Add(field, "Give the %s.", required)
		}
		return !missing
	}
	note := func(field string, err error) {
		if err != nil {
			faults.Add(field, "%v", err)
		}
	}
	number := func(field string, kind units.Kind, required string) float64 {
		if !given(field, required) {
			return 0
		}
		q, err := reader.Quantity(values.Get(field), kind)
		note(field, err)
		return q.Value
	}
	index := func(field, text string) int {
		i, err := strconv.Atoi(text)
		if err != nil {
			faults.Add(field, "Choose from the list.")
		}
		return i
	}
	now := study.Now{Stage: index("stage", values.Get("stage")), Regime: values.Get("regime"), RegimeBefore: values.Get("regime_before")}
	storages, inflows := make([]float64, len(v.Sites())), make([]float64, len(v.Sites()))
	for _, lake := range v.Lakes() {
		if field, own := components.StorageField(lake.Site()), lakeReader(lake, v.Units); given(field, "storage") {
			q, err := own.Quantity(values.Get(field), own.LakeKinds(storageKind(lake, values))...)
			note(field, err)
			storage, offTable := own.Stored(field, q)
			storages[lake.Site()], faults = storage, append(faults, offTable...)
		}
	}
	inflow := func(field string) float64 {
		volume, err := reader.Water(values.Get(field), units.Volume, entry.StageSeconds(v, now.Stage))
		note(field, err)
		return volume
	}
	if given("inflow", "inflow") {
		now.Inflow = inflow("inflow")
	}
	if now.Storage = storages[0]; len(storages) > 1 {
		now.SiteStorages = storages[1:]
	}
	for site := 1; site < len(inflows); site++ {
		if inflows[site] = math.NaN(); given(components.InflowField(site), "") {
			inflows[site], now.SiteInflows = inflow(components.InflowField(site)), inflows[1:]
		}
	}
	now.Price, now.Gain = number("price", units.PerEnergy, "price"), number("gain", "", "")
	for _, text := range values["failed"] {
		now.Failed = append(now.Failed, index("failed", text))
	}
	return now, faults
}
