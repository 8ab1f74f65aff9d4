package web

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/web/store"
)

const runsPerPage = 50

func (s *Server) runList(c echo.Context) error {
	ctx := c.Request().Context()
	page, _ := strconv.Atoi(c.QueryParam("page"))
	view := components.RunListView{Search: c.QueryParam("q"), Page: min(max(page, 1), 1_000_000)}
	searching := strings.TrimSpace(view.Search) != ""
	runs, total, err := s.listedRuns(ctx, store.Filter{Search: view.Search, Swept: searching, Offset: (view.Page - 1) * runsPerPage, Limit: runsPerPage})
	if err != nil {
		return err
	}
	view.Runs, view.Total, view.Pages = runs, total, max(1, (total+runsPerPage-1)/runsPerPage)
	if view.Page > view.Pages {
		return c.Redirect(http.StatusSeeOther, view.PageURL(view.Pages))
	}
	if view.Page == 1 {
		sweeps, err := s.store.Sweeps(ctx)
		if err != nil {
			return err
		}
		for _, one := range sweeps {
			if !searching || slices.ContainsFunc(runs, func(run components.RunView) bool { return run.SweepID == one.ID }) {
				view.Sweeps = append(view.Sweeps, sweepHead(one))
			}
		}
	}
	return render(c, http.StatusOK, components.RunList(view))
}

// listedRuns returns a page of runs as lists show them, and how many match in all.
func (s *Server) listedRuns(ctx context.Context, filter store.Filter) ([]components.RunView, int, error) {
	runs, total, err := s.store.Runs(ctx, filter)
	if err != nil {
		return nil, 0, err
	}
	superseded, err := s.store.SupersededOutlooks(ctx)
	views := runViews(runs)
	for i := range views {
		views[i].Superseded = slices.Contains(superseded, views[i].ID)
	}
	return views, total, err
}

// runNames tells static/js/ticks.js which of the runs that were ticked on other pages are still there.
func (s *Server) runNames(c echo.Context) error {
	names := map[string]string{}
	for _, id := range c.QueryParams()["run"] {
		switch run, err := s.run(c, id); {
		case err == nil:
			names[id] = run.Name
		case !errors.Is(err, store.ErrNotFound):
			return err
		}
	}
	return c.JSON(http.StatusOK, names)
}

func (s *Server) confirmDelete(c echo.Context) error {
	runs, err := s.chosenRuns(c)
	if err != nil {
		return err
	}
	if len(runs) == 0 {
		return echo.NewHTTPError(http.StatusBadRequest, "Go back, and tick the runs to delete.")
	}
	return render(c, http.StatusOK, components.ConfirmDelete(runViews(runs)))
}

func (s *Server) deleteRuns(c echo.Context) error {
	form, err := c.FormParams()
	if err != nil {
		return unreadable(err)
	}
	for _, id := range form["run"] {
		if err := s.queue.Delete(c.Request().Context(), id); err != nil && !errors.Is(err, store.ErrNotFound) {
			return err
		}
	}
	return c.Redirect(http.StatusSeeOther, "/runs")
}
