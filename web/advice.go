package web

import (
	"context"
	"math"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/solver/study"
)

const (
	// Policies that are kept between questions lie outside the solves' memory budget. So only one
	// run's are kept, not for long, and only if they would take no more than this share of it.
	keptOperatorShare = 0.25
	keptOperatorLife  = 10 * time.Minute
)

// keptOperator holds the policies of the run that was last asked for advice.
type keptOperator struct {
	mu       sync.Mutex
	runID    string
	operator *study.Operator
	expiry   *time.Timer
}

func (k *keptOperator) of(runID string) *study.Operator {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.runID != runID {
		return nil
	}
	return k.operator
}

func (k *keptOperator) keep(runID string, operator *study.Operator) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.runID, k.operator = runID, operator
	if k.expiry != nil {
		k.expiry.Stop()
	}
	if operator != nil {
		k.expiry = time.AfterFunc(keptOperatorLife, func() { k.keep("", nil) })
	}
}

// advise says what each of a finished run's policies releases now. Faults in now come back as
// solver.FieldErrors.
func (s *Server) advise(c echo.Context, id string, now study.Now) (*study.Advice, error) {
	ctx := c.Request().Context()
	view, err := s.view(c, id)
	if err != nil {
		return nil, err
	}
	if operator := s.operator.of(id); operator != nil {
		return adviseOn(ctx, view.Report, operator, now)
	}
	checked, err := study.Check(view.AsSolved())
	if err != nil {
		return nil, errOtherPolicies
	}
	bytes := checked.Estimate().Bytes
	release, err := s.queue.Reserve(ctx, bytes)
	if err != nil {
		return nil, err
	}
	defer release()
	operator, err := checked.Operator(ctx)
	if err != nil {
		return nil, err
	}
	if !operator.Matches(view.Report) {
		return nil, errOtherPolicies
	}
	if float64(bytes) <= keptOperatorShare*float64(s.queue.Memory()) {
		s.operator.keep(id, operator)
	}
	return adviseOn(ctx, view.Report, operator, now)
}

// adviseOn leaves out the policies that came with a later release than the report's.
func adviseOn(ctx context.Context, report *study.Report, operator *study.Operator, now study.Now) (*study.Advice, error) {
	now, err := withUsualInflows(ctx, operator, now)
	if err != nil {
		return nil, err
	}
	advice, err := operator.Advise(ctx, now)
	if err != nil {
		return nil, err
	}
	advice.Decisions = slices.DeleteFunc(advice.Decisions, func(d study.Decision) bool {
		return !slices.ContainsFunc(report.Policies(), func(p study.ListedPolicy) bool { return p.Key == d.Policy })
	})
	return advice, nil
}

// withUsualInflows gives each site whose inflow is NaN the one that follows from the main inflow.
func withUsualInflows(ctx context.Context, operator *study.Operator, now study.Now) (study.Now, error) {
	given := slices.Clone(now.SiteInflows)
	if !slices.ContainsFunc(given, math.IsNaN) {
		return now, nil
	}
	now.SiteInflows = nil
	usual, err := operator.Advise(ctx, now)
	if err != nil {
		return now, err
	}
	for i, site := range usual.Decisions[0].Sites[1:] {
		if math.IsNaN(given[i]) {
			given[i] = site.Inflow
		}
	}
	now.SiteInflows = given
	return now, nil
}

var errOtherPolicies = echo.NewHTTPError(http.StatusConflict,
	"This version of Forebay does not rebuild the very policies of this run. Duplicate the run, and ask the copy.")

func (s *Server) apiRelease(c echo.Context) error {
	var now study.Now
	if err := readJSON(c, &now); err != nil {
		return err
	}
	advice, err := s.advise(c, c.Param("id"), now)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, advice)
}
