package web

import (
	"errors"
	"io/fs"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/web/internal/manual"
)

// help serves the manual, which holds nothing private. A planner gets the usual navigation with it.
func (s *Server) help(c echo.Context) error {
	if v, err := s.identify(c); err == nil {
		setVisitor(c, v)
	}
	if name := c.Param("page"); strings.HasSuffix(name, ".png") {
		picture, err := manual.Picture(name)
		if err != nil {
			return echo.ErrNotFound
		}
		return c.Blob(http.StatusOK, "image/png", picture)
	}
	page, err := manual.Find(strings.TrimSuffix(c.Request().URL.Path, ".md"))
	if errors.Is(err, fs.ErrNotExist) {
		return echo.NewHTTPError(http.StatusNotFound, "The manual has no such page. Help, above, lists those that it has.")
	} else if err != nil {
		return err
	}
	return render(c, http.StatusOK, manual.View(page))
}
