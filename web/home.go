package web

import (
	"net/http"
	"sync"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/internal/portrait"
	"github.com/forebay-hydro/forebay/web/store"
)

const recentRuns = 6

// shownExamples are only read, so one copy serves every visit.
var shownExamples = sync.OnceValue(study.Examples)

func (s *Server) home(c echo.Context) error {
	runs, total, err := s.listedRuns(c.Request().Context(), store.Filter{Limit: recentRuns})
	if err != nil {
		return err
	}
	view := components.HomeView{Recent: runs, Total: total}
	if view.Reservoirs, err = s.reservoirHeads(c.Request().Context()); err != nil {
		return err
	}
	for _, example := range shownExamples() {
		in := example.Instance
		shown := components.ExampleView{Slug: example.Slug, Name: in.Name, Description: in.Description, Synthetic: in.Synthetic}
		if year, ok := portrait.Of(in); ok {
			shown.Picture = portrait.Picture(year, unitsFor(c, in))
		}
		view.Examples = append(view.Examples, shown)
	}
	return render(c, http.StatusOK, components.Home(view))
}

func (s *Server) runExample(c echo.Context) error {
	for _, example := range study.Examples() {
		if example.Slug == c.Param("slug") {
			id, err := s.submit(c.Request().Context(), example.Instance)
			return redirectAfter(c, err, runPath(id))
		}
	}
	return echo.ErrNotFound
}
