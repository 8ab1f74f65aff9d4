package web

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/store"
)

// problem is the body of an error in the API.
type problem struct {
	Message string             `json:"error"`
	Fields  solver.FieldErrors `json:"fields,omitempty"`
}

// explain is the one place where errors become statuses and words for users.
func explain(err error) (int, problem) {
	var (
		fields  solver.FieldErrors
		refusal *echo.HTTPError
	)
	switch {
	case errors.As(err, &fields):
		return http.StatusUnprocessableEntity, problem{Message: fields.Error(), Fields: fields}
	case errors.Is(err, store.ErrNotFound), errors.Is(err, echo.ErrNotFound):
		return http.StatusNotFound, problem{Message: "There is nothing at this address. It may have been deleted, or the link may be cut short."}
	case errors.As(err, &refusal):
		return refusal.Code, problem{Message: fmt.Sprint(refusal.Message)}
	}
	return http.StatusInternalServerError, problem{Message: "Something went wrong in Forebay. The server's log has the details."}
}

func (s *Server) answerError(err error, c echo.Context) {
	status, body := explain(err)
	if status >= http.StatusInternalServerError {
		s.log.Error("request failed", "route", c.Path(), "error", err)
	}
	if !c.Response().Committed {
		_ = c.JSON(status, body)
	}
}
