package web

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/entry"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// vary starts a run that differs from another by what was picked on its page.
func (s *Server) vary(c echo.Context) error {
	v, err := s.viewSoFar(c)
	if err != nil {
		return err
	}
	form, err := c.FormParams()
	if err != nil {
		return unreadable(err)
	}
	lake := v.Mapped()
	reader := lakeReader(lake, entry.TypedIn(form, v.Units)).Knowing(lake.Step(), v.FinerStep())
	if v.Map != nil {
		reader = reader.Knowing(lake.Step(), v.Map.Levels...)
	}
	var change study.Change
	for _, field := range []struct {
		name string
		into **float64
		kind units.Kind
	}{
		{"level", &change.Level, units.Volume}, {"probability", &change.Probability, ""}, {"gain", &change.Gain, ""},
		{"odds", &change.Odds, ""}, {"shortfall_cost", &change.ShortfallCost, units.PerVolume}, {"step", &change.Step, units.Volume},
		{"weight", &change.Weight, ""},
	} {
		if *field.into, err = optionalQuantity(c, reader, field.name, field.kind); err != nil {
			return err
		}
	}
	instance, err := v.Variant(change)
	if faults := (solver.FieldErrors{}); errors.As(err, &faults) {
		return echo.NewHTTPError(http.StatusUnprocessableEntity, v.Units.Word(faults[0].Unworded()))
	} else if err != nil {
		return echo.NewHTTPError(http.StatusBadRequest, err.Error())
	}
	instance.Name = v.VariantName(change)
	id, err := s.submit(c.Request().Context(), instance)
	return redirectAfter(c, inUnits(c, instance, err), runPath(id))
}

// optionalQuantity gives nil for an empty field. A form that people type in says so; in what a
// script or a chart sends, 12.345 has decimals.
func optionalQuantity(c echo.Context, reader entry.Reader, name string, kind units.Kind) (*float64, error) {
	text := strings.TrimSpace(c.FormValue(name))
	if text == "" {
		return nil, nil
	}
	reader.Mark = typed.Point
	if c.FormValue("typed") != "" || strings.Contains(text, ",") {
		reader.Mark = typed.Unknown
	}
	kinds := []units.Kind{kind}
	if name == "level" {
		kinds = reader.LakeKinds(kind)
	}
	q, err := reader.Quantity(text, kinds...)
	if err != nil {
		return nil, echo.NewHTTPError(http.StatusBadRequest, "The "+strings.ReplaceAll(name, "_", " ")+" must be a number, such as 12.5. "+err.Error())
	}
	value, faults := reader.Stored(name, q)
	if faults != nil {
		return nil, echo.NewHTTPError(http.StatusUnprocessableEntity, reader.Units.Word(faults[0].Unworded()))
	}
	return &value, nil
}

// gridCheck solves a run's main policy again on half the step, and saves nothing.
func (s *Server) gridCheck(c echo.Context) error {
	v, err := s.viewSoFar(c)
	if err != nil {
		return err
	}
	fine, err := s.onFinerGrid(c.Request().Context(), v.FinerGrid())
	if faults := (solver.FieldErrors{}); errors.As(err, &faults) {
		refusal := result.Answer{Sentence: "The finer grid cannot be solved.", Troubled: true, Details: []string{v.Units.Word(faults[0].Unworded())}}
		return render(c, http.StatusOK, components.GridCheck(v, refusal, false))
	} else if errors.Is(err, context.DeadlineExceeded) {
		return render(c, http.StatusOK, components.GridCheck(v, result.Answer{Sentence: "The finer grid is too slow to check here.", Troubled: true}, v.RefinesAll()))
	} else if err != nil {
		return err
	}
	return render(c, http.StatusOK, components.GridCheck(v, v.GridVerdict(fine), v.RefinesAll()))
}

// valleyPatience is for the check of a valley's grid, whose own run took longer than a lake's too.
const valleyPatience = 90 * time.Second

func (s *Server) onFinerGrid(ctx context.Context, in solver.Instance) (*study.Chance, error) {
	checked, err := study.CheckPreview(in)
	switch {
	case err != nil:
		return nil, err
	case len(in.Sites) > 0:
		return s.preview(ctx, checked, valleyPatience)
	}
	return s.preview(ctx, checked, previewTimeout)
}
