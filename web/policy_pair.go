package web

import (
	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components/result"
)

// withPair gives a view the two policies that the address asks to compare.
func withPair(c echo.Context, v result.View) result.View {
	return v.WithPair(c.QueryParam("first"), c.QueryParam("second"))
}
