package web

import (
	"net/http"
	"strconv"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store"
)

// newsPatience is how long a request is held back for news of its run. A new run's page waits so
// for its first answer, and a page that fills gets its progress this often.
const newsPatience = 500 * time.Millisecond

// watch returns a run that this request may see, as soon as it is wanted or patience has run out.
func (s *Server) watch(c echo.Context, patience time.Duration, wanted func(jobs.Sighting) bool) (jobs.Sighting, error) {
	id := c.Param("id")
	if !visitorOf(c).maySee(id) {
		return jobs.Sighting{}, store.ErrNotFound
	}
	return s.queue.Watch(c.Request().Context(), id, patience, wanted)
}

// solvingView is that of a run with a snapshot.
func solvingView(c echo.Context, seen jobs.Sighting) result.View {
	return result.View{
		Report: seen.Snapshot.Report, ID: seen.ID, Name: seen.Name, Units: unitsFor(c, seen.Snapshot.Report.Instance),
		Solving: true, Coming: seen.Snapshot.Coming, Fraction: seen.Fraction, Pending: true,
	}
}

// solvingPageView is solvingView with what only a page shows.
func (s *Server) solvingPageView(c echo.Context, seen jobs.Sighting) (v result.View, err error) {
	v = solvingView(c, seen)
	v.SavedAs, err = s.savedAs(c, seen.ID)
	return v, err
}

// viewSoFar is view, or else what the page of a run that is being solved shows.
func (s *Server) viewSoFar(c echo.Context) (result.View, error) {
	seen, err := s.watch(c, newsPatience, func(seen jobs.Sighting) bool { return seen.Status != store.Running || seen.Snapshot != nil })
	switch {
	case err != nil:
		return result.View{}, err
	case seen.Snapshot != nil:
		return solvingView(c, seen), nil
	}
	return s.view(c, seen.ID)
}

// gapsOf returns what the page of a run that has not stopped would lack.
func gapsOf(c echo.Context, seen jobs.Sighting) components.Gaps {
	switch {
	case seen.Snapshot != nil:
		return components.GapsOf(solvingView(c, seen))
	case seen.Status.Pending():
		return components.AllGaps
	}
	return components.GapsOf(result.View{Pending: extrasAreComing(c, seen.Run)})
}

// fill answers a page that asks for what it lacks.
func (s *Server) fill(c echo.Context, draw drawing) error {
	bits, err := strconv.ParseUint(c.QueryParam("gaps"), 10, 16)
	if err != nil {
		return echo.NewHTTPError(http.StatusBadRequest, "The gaps of a page are a whole number.")
	}
	shown := components.Gaps(bits)
	stopped := func(seen jobs.Sighting) bool { return seen.Status == store.Failed || seen.Status == store.Cancelled }
	isNews := func(seen jobs.Sighting) bool { return stopped(seen) || gapsOf(c, seen).Within(shown) }
	seen, err := s.watch(c, newsPatience, isNews)
	var v result.View
	switch {
	case err != nil:
		return err
	case stopped(seen):
		return render(c, http.StatusOK, components.StoppedPage(runView(seen.Run)))
	case !isNews(seen):
		// If the extras are still in the queue by now, their reader is waiting for other people's runs.
		if seen.Extras == store.Queued {
			s.hurryExtras(c)
		}
		return render(c, http.StatusOK, components.ProgressSlots(runView(seen.Run)))
	case seen.Snapshot != nil:
		if v, err = s.solvingPageView(c, seen); err != nil {
			return err
		}
	default:
		if v, err = s.view(c, seen.ID); err != nil {
			return err
		}
	}
	page, err := draw(c, v)
	if err != nil {
		return err
	}
	return render(c, http.StatusOK, components.Filling(shown, page))
}
