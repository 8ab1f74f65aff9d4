package web

import (
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/web/store"
)

// view loads a finished run for its pages and reports.
func (s *Server) view(c echo.Context, id string) (result.View, error) {
	run, err := s.run(c, id)
	if err != nil {
		return result.View{}, err
	}
	if run.Status != store.Done {
		return result.View{}, echo.NewHTTPError(http.StatusConflict, "The run “"+run.Name+"” has no result: its status is "+string(run.Status)+".")
	}
	_, report, err := s.report(c, id)
	return result.View{Report: report, ID: run.ID, Name: run.Name, Finished: run.Finished}, err
}

// viewPage answers with a page drawn from the run that the address names.
func (s *Server) viewPage(page func(result.View) templ.Component) echo.HandlerFunc {
	return func(c echo.Context) error {
		v, err := s.view(c, c.Param("id"))
		if err != nil {
			return err
		}
		return render(c, http.StatusOK, page(v))
	}
}

func (s *Server) resultPage(c echo.Context, run store.Run) error {
	v, err := s.view(c, run.ID)
	if err != nil {
		return err
	}
	return render(c, http.StatusOK, components.ResultPage(v))
}

func (s *Server) comparePage(c echo.Context) error {
	var ids []string
	for _, id := range c.QueryParams()["run"] {
		if !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
		if len(ids) > result.MaxCompared {
			break
		}
	}
	if len(ids) < 2 || len(ids) > result.MaxCompared {
		return echo.NewHTTPError(http.StatusBadRequest, "Choose two to four different runs to compare.")
	}
	var runs result.Comparison
	for _, id := range ids {
		v, err := s.view(c, id)
		if err != nil {
			return err
		}
		runs = append(runs, v)
	}
	return render(c, http.StatusOK, components.ComparePage(runs, components.ShareButton(ids...)))
}

// vary starts a run that differs from a finished one by the thresholds picked on one of its charts.
func (s *Server) vary(c echo.Context) error {
	v, err := s.view(c, c.Param("id"))
	if err != nil {
		return err
	}
	var change result.Change
	for _, field := range []struct {
		name string
		into **float64
	}{{"level", &change.Level}, {"gain", &change.Gain}} {
		if *field.into, err = optionalNumber(c, field.name); err != nil {
			return err
		}
	}
	instance, err := v.Vary(change)
	if err != nil {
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
		return nil, echo.NewHTTPError(http.StatusBadRequest, "The "+name+" must be a number, such as 12.5.")
	}
	return &number, nil
}
