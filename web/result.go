package web

import (
	"net/http"
	"path"
	"slices"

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
	if err != nil {
		return result.View{}, err
	}
	savedAs, err := s.savedAs(c, id)
	if err != nil {
		return result.View{}, err
	}
	extras, status, err := s.extras(c, id)
	pending := status.Pending() && extrasAreComing(c, run)
	return result.View{Report: report, ID: run.ID, Name: run.Name, Finished: run.Finished, SavedAs: savedAs, SweepID: run.SweepID, Extras: extras, Pending: pending, Units: unitsFor(c, report.Instance)}, err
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

// drawing makes one of a run's pages, with the choices that its address holds.
type drawing func(echo.Context, result.View) (templ.Component, error)

func plainly(page func(result.View) templ.Component) drawing {
	return func(_ echo.Context, v result.View) (templ.Component, error) { return page(v), nil }
}

func drawTab(c echo.Context, v result.View) (templ.Component, error) {
	return components.TabPage(withPair(c, v), "/"+path.Base(c.Path())), nil
}

func (draw drawing) render(c echo.Context, v result.View) error {
	page, err := draw(c, v)
	if err != nil {
		return err
	}
	return render(c, http.StatusOK, page)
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
		if len(runs) > 0 {
			v.Units = runs[0].Units // they share their axes
		}
		runs = append(runs, v)
	}
	return render(c, http.StatusOK, components.ComparePage(runs, components.ShareButton(ids...)))
}
