package web

import (
	"errors"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/web/internal/typed"
	"github.com/forebay-hydro/forebay/web/store"
)

const maxShareDays = 3650

// openShare leads from the short link that people send to the page that it shows.
func (s *Server) openShare(c echo.Context) error {
	return c.Redirect(http.StatusFound, components.Link(c.Request().Context(), sharedPath(visitorOf(c).share.RunIDs)))
}

func sharedPath(runIDs []string) string {
	if len(runIDs) == 1 {
		return runPath(runIDs[0])
	}
	return "/compare?" + runsQuery(runIDs)
}

func runsQuery(runIDs []string) string { return url.Values{"run": runIDs}.Encode() }

// sharesPage offers a new link to the chosen runs, and lists the links that show any of them. With
// no run chosen it lists every link.
func (s *Server) sharesPage(c echo.Context) error {
	ctx := c.Request().Context()
	runs, ids, err := s.runsToShare(c)
	if err != nil {
		return err
	}
	shares, err := s.store.Shares(ctx)
	if err != nil {
		return err
	}
	view := components.SharesView{Runs: runViews(runs), Back: sharedPath(ids), LocalOnly: !s.public}
	for _, share := range shares {
		if len(ids) > 0 && !slices.ContainsFunc(share.RunIDs, func(id string) bool { return slices.Contains(ids, id) }) {
			continue
		}
		link := components.ShareView{Token: share.Token, URL: s.absolute(c, sharePrefix+share.Token), Created: share.Created, Expires: share.Expires}
		for _, id := range share.RunIDs {
			if run, err := s.run(c, id); err == nil {
				link.Names = append(link.Names, run.Name)
			}
		}
		view.Links = append(view.Links, link)
	}
	return render(c, http.StatusOK, components.Shares(view))
}

func (s *Server) runsToShare(c echo.Context) (runs []store.Run, ids []string, err error) {
	if runs, err = s.chosenRuns(c); err != nil {
		return nil, nil, err
	}
	if len(runs) > result.MaxCompared {
		return nil, nil, echo.NewHTTPError(http.StatusBadRequest, "A link shows one run, or a comparison of up to four.")
	}
	for _, run := range runs {
		if run.Status != store.Done {
			return nil, nil, echo.NewHTTPError(http.StatusConflict, "Only a run that has a result can be shared.")
		}
		ids = append(ids, run.ID)
	}
	return runs, ids, nil
}

func (s *Server) createShare(c echo.Context) error {
	_, ids, err := s.runsToShare(c)
	if err != nil {
		return err
	}
	days, err := typed.Whole(c.FormValue("days"))
	if len(ids) == 0 || err != nil || days > maxShareDays {
		return echo.NewHTTPError(http.StatusBadRequest, "A link needs a run, and a life of up to 3,650 days (0 for no end).")
	}
	for _, id := range ids { // a reader cannot ask for them
		if err := s.queue.AskForExtras(c.Request().Context(), id); err != nil {
			return err
		}
	}
	var expires time.Time
	if days > 0 {
		expires = time.Now().AddDate(0, 0, int(days))
	}
	_, err = s.store.CreateShare(c.Request().Context(), ids, expires)
	return redirectAfter(c, err, "/shares?"+runsQuery(ids))
}

func (s *Server) revokeShare(c echo.Context) error {
	form, err := c.FormParams()
	if err != nil {
		return unreadable(err)
	}
	if err := s.store.DeleteShare(c.Request().Context(), form.Get("token")); err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	return c.Redirect(http.StatusSeeOther, "/shares?"+runsQuery(form["run"]))
}
