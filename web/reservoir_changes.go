package web

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/form"
	"github.com/forebay-hydro/forebay/web/internal/reservoirform"
	"github.com/forebay-hydro/forebay/web/store"
)

// saveRun shows the form that saves a run as a reservoir, and takes it.
func (s *Server) saveRun(c echo.Context) error {
	ctx := c.Request().Context()
	run, in, err := s.runInstance(c, c.FormValue("from"))
	if err != nil {
		return err
	}
	view, status := components.SaveView{Run: runView(run)}, http.StatusOK
	if c.Request().Method == http.MethodPost {
		var id string
		if in.Name = c.FormValue("name"); strings.TrimSpace(in.Name) == "" {
			err = solver.FieldErrors{{Field: "name", Message: "Give the reservoir a name."}}
		} else if id, err = s.saveReservoir(ctx, in); err == nil {
			return c.Redirect(http.StatusSeeOther, reservoirPath(id))
		}
		status, view.Faults = s.faultsOf(inUnits(c, in, err))
		for i := range view.Faults {
			if view.Faults[i].Field != "name" {
				view.Faults[i].Field = ""
			}
		}
	}
	view.Values = url.Values{"name": {in.Name}}
	if view.Others, err = s.reservoirHeads(ctx); err != nil {
		return err
	}
	return render(c, status, components.SaveReservoir(view))
}

func (s *Server) renameReservoir(c echo.Context) error {
	name := c.FormValue("name")
	if strings.TrimSpace(name) == "" {
		return echo.NewHTTPError(http.StatusUnprocessableEntity, "Go back, and give the reservoir a name.")
	}
	return redirectAfter(c, s.changeReservoir(c.Request().Context(), c.Param("id"), 0, &name, nil), reservoirPath(c.Param("id")))
}

// revisionIn reads the revision that a page was drawn for. One that cannot be read matches none.
func revisionIn(text string) int {
	if revision, err := strconv.Atoi(text); err == nil && revision > 0 {
		return revision
	}
	return -1
}

// replaceReservoir asks whether a reservoir is to take a run's inputs, and takes the answer.
func (s *Server) replaceReservoir(c echo.Context) error {
	ctx, id := c.Request().Context(), c.Param("id")
	run, in, err := s.runInstance(c, c.FormValue("from"))
	if err != nil {
		return err
	}
	view, status := components.ReplaceView{Run: runView(run)}, http.StatusOK
	if c.Request().Method == http.MethodPost {
		if err := s.changeReservoir(ctx, id, revisionIn(c.FormValue("revision")), nil, &in); !errors.Is(err, errChangedMeanwhile) {
			return redirectAfter(c, inUnits(c, in, err), reservoirPath(id))
		}
		status, view.Problem = http.StatusConflict, "The reservoir has changed since this page was opened, so it has not been replaced. Replacing it now undoes that change."
	}
	one, saved, err := s.store.ReservoirInstance(ctx, id)
	if err != nil {
		return err
	}
	view.ReservoirHead, view.Losses = reservoirView(one), reservoirform.Losses(saved, in)
	return render(c, status, components.ConfirmReplace(view))
}

func (s *Server) editReservoir(c echo.Context) error {
	one, in, err := s.store.ReservoirInstance(c.Request().Context(), c.Param("id"))
	if err != nil {
		return err
	}
	f, err := form.FromInstance(in)
	if err != nil {
		return echo.NewHTTPError(http.StatusUnprocessableEntity, err.Error())
	}
	return renderEdit(c, http.StatusOK, one, f)
}

func renderEdit(c echo.Context, status int, one store.Reservoir, f *form.Form) error {
	view := f.View()
	view.Saves = &studyform.Saves{Name: one.Name, Action: fmt.Sprintf("%s/edit?revision=%d", reservoirPath(one.ID), one.Revision)}
	return render(c, status, studyform.Page(view))
}

// saveEdit takes the study form for a reservoir. Whatever stops it, the form comes back with all that was typed.
func (s *Server) saveEdit(c echo.Context) error {
	ctx := c.Request().Context()
	f, err := postedForm(c)
	if err != nil {
		return err
	}
	one, saved, err := s.store.ReservoirInstance(ctx, c.Param("id"))
	if err != nil {
		return err
	}
	status, revision := http.StatusUnprocessableEntity, revisionIn(c.QueryParam("revision"))
	if in, ok := f.Instance(); ok {
		var name *string
		if strings.TrimSpace(in.Name) != "" {
			name = &in.Name
		}
		if in.Now != nil || in.Forecast != nil {
			err = solver.FieldErrors{{Field: "now.on", Message: "A reservoir keeps no start and no forecast: each outlook brings its own. Switch this off, and remove any forecast."}}
		} else if err = s.changeReservoir(ctx, one.ID, revision, name, &in); err == nil {
			return c.Redirect(http.StatusSeeOther, reservoirPath(one.ID))
		}
		if errors.Is(err, errChangedMeanwhile) {
			// Once told, the planner may save over it.
			revision, err = one.Revision, echo.NewHTTPError(http.StatusConflict, strings.Join(append([]string{
				"The reservoir has changed since this form was opened. Saving again undoes that change; to keep it, open the form afresh."},
				reservoirform.Losses(saved, in)...), " "))
		}
		status = s.reject(f, err)
	}
	one.Revision = revision
	return renderEdit(c, status, one, f)
}

func (s *Server) studyReservoir(c echo.Context) error {
	_, in, err := s.store.ReservoirInstance(c.Request().Context(), c.Param("id"))
	if err != nil {
		return err
	}
	id, err := s.submit(c.Request().Context(), in)
	return redirectAfter(c, inUnits(c, in, err), runPath(id))
}

func (s *Server) confirmDeleteReservoir(c echo.Context) error {
	one, err := s.store.Reservoir(c.Request().Context(), c.Param("id"))
	if err != nil {
		return err
	}
	return render(c, http.StatusOK, components.ConfirmDeleteReservoir(reservoirView(one)))
}

func (s *Server) deleteReservoir(c echo.Context) error {
	err := s.queue.DeleteReservoir(c.Request().Context(), c.Param("id"))
	if errors.Is(err, store.ErrNotFound) { // a second click
		err = nil
	}
	return redirectAfter(c, err, "/reservoirs")
}
