package web

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/internal/extend"
	"github.com/forebay-hydro/forebay/web/internal/reservoirform"
	"github.com/forebay-hydro/forebay/web/store"
)

// This file has what the pages and the API both do with a saved reservoir.

func reservoirPath(id string) string { return "/reservoirs/" + id }

// openedReservoir is a reservoir with its instance, and its outlooks as the store lists them.
type openedReservoir struct {
	store.Reservoir
	instance solver.Instance
	outlooks []store.Outlook
}

func (s *Server) openReservoir(ctx context.Context, id string) (r openedReservoir, err error) {
	if r.Reservoir, r.instance, err = s.store.ReservoirInstance(ctx, id); err == nil {
		r.outlooks, err = s.store.Outlooks(ctx, id)
	}
	return r, err
}

// savedAs names the reservoir of which a run is an outlook, but only to planners.
func (s *Server) savedAs(c echo.Context, runID string) (result.SavedReservoir, error) {
	if !visitorOf(c).planner {
		return result.SavedReservoir{}, nil
	}
	one, err := s.store.ReservoirOf(c.Request().Context(), runID)
	return result.SavedReservoir{ID: one.ID, Name: one.Name}, err
}

// submitOutlook queues an outlook, which is set against the latest that is done and starts no later.
func (s *Server) submitOutlook(c echo.Context, r openedReservoir, inputs study.OutlookInputs, typed ...solver.TypedText) (string, error) {
	in, err := inputs.On(r.instance, time.Now())
	if err != nil {
		return "", err
	}
	in.Typed = reservoirform.WithTyped(in.Typed, typed)
	if i := slices.IndexFunc(r.outlooks, func(o store.Outlook) bool { return o.Status == store.Done && o.Date <= in.Now.Date }); i >= 0 {
		switch _, last, err := s.report(c, r.outlooks[i].ID); {
		case err == nil:
			last.HandOver(&in)
		case !errors.Is(err, store.ErrNotFound): // it may just have been deleted
			return "", err
		}
	}
	return s.queue.AcceptOutlook(c.Request().Context(), r.ID, in)
}

// timeless leaves out what holds for one day only, which each outlook brings afresh.
func timeless(in solver.Instance) solver.Instance {
	if in.Now != nil && in.History != nil {
		undated := *in.History
		undated.ForwardPrices, in.History = nil, &undated
	}
	in.Now, in.Forecast = nil, nil
	return in
}

// saveReservoir checks an instance as a run's is, and returns the new reservoir's id.
func (s *Server) saveReservoir(ctx context.Context, in solver.Instance) (string, error) {
	in = timeless(in)
	if err := s.queue.Check(in); err != nil {
		return "", err
	}
	return s.store.CreateReservoir(ctx, in)
}

var errChangedMeanwhile = echo.NewHTTPError(http.StatusConflict,
	"This reservoir has changed since you read it, so nothing was saved. Read it again, and make your change to that.")

// changeReservoir gives a reservoir the name and the instance, where they are given. Unless revision
// is 0, it must still be the reservoir's.
func (s *Server) changeReservoir(ctx context.Context, id string, revision int, name *string, in *solver.Instance) error {
	if in != nil {
		if err := s.queue.Check(timeless(*in)); err != nil {
			return err
		}
	}
	return s.store.ChangeReservoir(ctx, id, func(saved store.Reservoir, instance *solver.Instance) error {
		if revision != 0 && revision != saved.Revision {
			return errChangedMeanwhile
		}
		if in != nil {
			*instance = timeless(*in)
		}
		if instance.Name = saved.Name; name != nil {
			instance.Name = *name
		}
		return nil
	})
}

func (s *Server) extendRecords(ctx context.Context, id string, addition extend.Addition) (outcome extend.Outcome, err error) {
	err = s.store.ChangeReservoir(ctx, id, func(_ store.Reservoir, in *solver.Instance) (err error) {
		if outcome, err = addition.To(in, time.Now()); err != nil {
			return err
		}
		return s.queue.Check(*in)
	})
	return outcome, err
}
