package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store"
)

// statusClientLeft appears only in the log: nobody is there to read it.
const statusClientLeft = 499

// problem is the body of an error in the API.
type problem struct {
	Message string             `json:"error"`
	Fields  solver.FieldErrors `json:"fields,omitempty"`
}

// explain is the one place where errors become statuses and words for users.
func explain(err error) (int, problem) {
	var (
		fields   solver.FieldErrors
		tooLarge *http.MaxBytesError
		full     jobs.QueueFullError
		refusal  *echo.HTTPError
	)
	switch {
	case errors.As(err, &fields):
		return http.StatusUnprocessableEntity, problem{Message: fields.Error(), Fields: fields}
	case errors.Is(err, store.ErrNotFound), errors.Is(err, echo.ErrNotFound):
		return http.StatusNotFound, problem{Message: "There is nothing at this address. It may have been deleted, or the link may be cut short."}
	case errors.As(err, &tooLarge):
		return http.StatusRequestEntityTooLarge, problem{Message: fmt.Sprintf("What was sent is larger than the limit of %s.", humanize.IBytes(uint64(tooLarge.Limit)))}
	case errors.As(err, &full):
		return http.StatusTooManyRequests, problem{Message: full.Error()}
	case store.IsFull(err):
		return http.StatusInsufficientStorage, problem{Message: "The server's disk is full, so this was not saved. Stored runs are safe. Delete some that you do not need, or try again when there is space."}
	case errors.As(err, &refusal):
		return refusal.Code, problem{Message: fmt.Sprint(refusal.Message)}
	case errors.Is(err, context.Canceled):
		return statusClientLeft, problem{Message: "The request was abandoned."}
	}
	return http.StatusInternalServerError, problem{Message: "Something went wrong in Forebay. The server's log has the details."}
}

func (s *Server) answerError(err error, c echo.Context) {
	status, body := explain(err)
	if status >= http.StatusInternalServerError {
		s.log.Error("request failed", "route", c.Path(), "error", err)
	}
	// A failure to write the answer means that the client has gone.
	switch {
	case c.Response().Committed:
	case isAPI(c):
		_ = c.JSON(status, body)
	case isHTMX(c):
		_ = c.String(status, body.Message)
	default:
		// The page is drawn even for a request whose time is up.
		c.SetRequest(c.Request().WithContext(context.WithoutCancel(c.Request().Context())))
		_ = render(c, status, components.ErrorPage(status, body.Message))
	}
}

func isAPI(c echo.Context) bool { return strings.HasPrefix(c.Request().URL.Path, "/api/") }

func isHTMX(c echo.Context) bool { return c.Request().Header.Get("HX-Request") != "" }

// unreadable blames the client for a body that could not be read or parsed.
func unreadable(err error) error {
	return echo.NewHTTPError(http.StatusBadRequest, "What was sent could not be read.").WithInternal(err)
}
