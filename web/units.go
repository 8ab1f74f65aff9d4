package web

import (
	"errors"
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

const (
	unitsCookie        = "forebay_units"
	unitsCookieSeconds = 365 * 24 * 60 * 60
)

// chosenUnits returns the reader's choice: that of the address, or else the remembered one.
// The API takes none, as its JSON is metric.
func chosenUnits(c echo.Context) units.Choice {
	if isAPI(c) {
		return ""
	}
	if asked := units.Choice(c.QueryParam("units")); asked.Valid() {
		return asked
	}
	if cookie, err := c.Cookie(unitsCookie); err == nil && units.Choice(cookie.Value).Valid() {
		return units.Choice(cookie.Value)
	}
	return ""
}

// rememberUnits keeps the choice that an address makes for the pages after it.
func (s *Server) rememberUnits(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		switch asked := units.Choice(c.QueryParam("units")); {
		case isAPI(c) || asked == "":
		case !asked.Valid():
			return echo.NewHTTPError(http.StatusBadRequest, "The units in this address must be “metric” or “us”.")
		default:
			c.SetCookie(&http.Cookie{
				Name: unitsCookie, Value: string(asked), Path: "/", MaxAge: unitsCookieSeconds,
				HttpOnly: true, Secure: s.behindTLS(), SameSite: http.SameSiteLaxMode,
			})
		}
		c.SetRequest(c.Request().WithContext(components.WithQuery(c.Request().Context(), c.QueryParams())))
		return next(c)
	}
}

// unitsFor returns the units in which this request's reader sees a study.
func unitsFor(c echo.Context, in solver.Instance) units.System {
	return components.UnitsFor(c.Request().Context(), in.Units)
}

// drawIn sets the units of upload panels, which know no study.
func drawIn(c echo.Context, system units.System) {
	c.SetRequest(c.Request().WithContext(components.WithUnits(c.Request().Context(), system)))
}

// inUnits words the faults in err, if it has any, for a reader of that study.
func inUnits(c echo.Context, in solver.Instance, err error) error {
	faults, ok := errors.AsType[solver.FieldErrors](err)
	if !ok {
		return err
	}
	worded := slices.Clone(faults)
	for i, fault := range worded {
		worded[i].Message = unitsFor(c, in).Word(fault.Unworded())
	}
	return worded
}
