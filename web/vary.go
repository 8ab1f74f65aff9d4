package web

import (
	"errors"
	"math"
	"net/http"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver"
)

// vary starts a run that differs from a finished one by what was picked on its page.
func (s *Server) vary(c echo.Context) error {
	v, err := s.view(c, c.Param("id"))
	if err != nil {
		return err
	}
	var change result.Change
	for _, field := range []struct {
		name string
		into **float64
	}{
		{"level", &change.Level}, {"probability", &change.Probability}, {"gain", &change.Gain},
		{"odds", &change.Odds}, {"shortfall_cost", &change.ShortfallCost}, {"step", &change.Step},
	} {
		if *field.into, err = optionalNumber(c, field.name); err != nil {
			return err
		}
	}
	instance, err := v.Vary(change)
	if faults := (solver.FieldErrors{}); errors.As(err, &faults) {
		return echo.NewHTTPError(http.StatusUnprocessableEntity, faults[0].Message)
	} else if err != nil {
		return echo.NewHTTPError(http.StatusBadRequest, err.Error())
	}
	id, err := s.submit(c.Request().Context(), instance)
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, runPath(id))
}

// optionalNumber reads what an input of type number sends, and gives nil for an empty one.
func optionalNumber(c echo.Context, name string) (*float64, error) {
	text := strings.TrimSpace(c.FormValue(name))
	if text == "" {
		return nil, nil
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
		return nil, echo.NewHTTPError(http.StatusBadRequest, "The "+strings.ReplaceAll(name, "_", " ")+" must be a number, such as 12.5.")
	}
	return &number, nil
}

// gridCheck solves a run's main policy again on half the step, and saves nothing.
func (s *Server) gridCheck(c echo.Context) error {
	v, err := s.view(c, c.Param("id"))
	if err != nil {
		return err
	}
	instance := v.Instance
	instance.Reservoir.Step = v.FinerStep()
	// The map and the simulation are not solved here, so their size must not refuse the check.
	instance.Viability, instance.Simulation.Years = solver.ViabilitySettings{}, new(0)
	fine, err := s.quickAnswer(c.Request().Context(), instance)
	if faults := (solver.FieldErrors{}); errors.As(err, &faults) {
		refusal := result.Answer{Sentence: "The finer grid cannot be solved.", Troubled: true, Details: []string{faults[0].Message}}
		return render(c, http.StatusOK, components.GridCheck(v, refusal, false))
	} else if err != nil {
		return err
	}
	return render(c, http.StatusOK, components.GridCheck(v, v.GridVerdict(fine), true))
}
