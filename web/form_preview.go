package web

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// previewTimeout is how long an answer can take and still be worth showing beside a form.
const previewTimeout = 10 * time.Second

// previewStudy solves the chance-constrained policy of the form as it stands, and saves nothing.
// The browser drops the request at the next edit, which cancels the solve.
func (s *Server) previewStudy(c echo.Context) error {
	f, err := postedForm(c)
	if err != nil {
		return err
	}
	in, ok := f.Instance()
	if !ok {
		return render(c, http.StatusOK, studyform.PreviewProblems(f.View().Problems))
	}
	// A study that Run would refuse gets no answer, even where its quick part would fit.
	if err := s.queue.Check(in); err != nil {
		s.reject(f, err)
		return render(c, http.StatusOK, studyform.PreviewProblems(f.View().Problems))
	}
	ctx, cancel := context.WithTimeout(c.Request().Context(), previewTimeout)
	defer cancel()
	chance, err := s.quickAnswer(ctx, in)
	switch {
	case c.Request().Context().Err() != nil:
		return c.NoContent(http.StatusNoContent)
	case err == nil:
		return render(c, http.StatusOK, studyform.Preview(in, chance))
	case errors.Is(err, context.DeadlineExceeded):
		return render(c, http.StatusOK, studyform.PreviewTooSlow())
	}
	s.reject(f, err)
	return render(c, http.StatusOK, studyform.PreviewProblems(f.View().Problems))
}

func (s *Server) quickAnswer(ctx context.Context, in solver.Instance) (*study.Chance, error) {
	checked, err := study.Check(in)
	if err != nil {
		return nil, err
	}
	return s.preview(ctx, checked, previewTimeout)
}

// preview gives up at once on a study that would take much longer than the patience.
func (s *Server) preview(ctx context.Context, checked *study.Study, patience time.Duration) (*study.Chance, error) {
	estimate := checked.PreviewEstimate()
	if estimate.Seconds > 2*patience.Seconds() { // estimates are rough
		return nil, context.DeadlineExceeded
	}
	release, err := s.queue.Reserve(ctx, estimate.Bytes)
	if err != nil {
		return nil, err
	}
	defer release()
	return checked.Preview(ctx)
}
