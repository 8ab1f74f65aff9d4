package web

import (
	"bytes"
	"encoding/json"
	"mime"
	"net/http"
	"sync"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/components/workbook"
)

// wholeView waits for a run's extras: a file cannot fill its gaps later, as a page does.
func (s *Server) wholeView(c echo.Context) (result.View, error) {
	const patience, pause = 45 * time.Second, 50 * time.Millisecond
	hurry := sync.OnceFunc(func() { s.hurryExtras(c) })
	for start := time.Now(); time.Since(start) < patience; {
		if v, err := s.view(c, c.Param("id")); err != nil || !v.Pending {
			return v, err
		}
		hurry()
		select {
		case <-c.Request().Context().Done():
			return result.View{}, c.Request().Context().Err()
		case <-time.After(pause):
		}
	}
	c.Response().Header().Set(echo.HeaderRetryAfter, "30")
	return result.View{}, echo.NewHTTPError(http.StatusConflict, "The prices and release rules of this run are still being worked out. Ask for the file again in a minute.")
}

// hurryExtras puts the extras of the run that the address names ahead of all runs.
func (s *Server) hurryExtras(c echo.Context) {
	// Failing that, they come in their turn.
	if err := s.queue.HurryExtras(c.Request().Context(), c.Param("id")); err != nil && c.Request().Context().Err() == nil {
		s.log.Error("cannot hurry a run's extras", "run", c.Param("id"), "error", err)
	}
}

// covered loads a run with the title and comment that the address carries.
func (s *Server) covered(c echo.Context) (result.View, result.Cover, error) {
	v, err := s.wholeView(c)
	if err != nil {
		return v, result.Cover{}, err
	}
	cover, err := v.Cover(c.QueryParam("title"), c.QueryParam("comment"))
	if err != nil {
		return v, cover, echo.NewHTTPError(http.StatusBadRequest, err.Error())
	}
	return v, cover, nil
}

func (s *Server) reportHTML(c echo.Context) error {
	v, cover, err := s.covered(c)
	if err != nil {
		return err
	}
	disposition := "inline"
	if c.QueryParam("download") != "" {
		disposition = "attachment"
	}
	nameFile(c, disposition, cover.Title, ".html")
	c.Response().Header().Set(echo.HeaderContentSecurityPolicy, components.ReportPolicyOf(v)+"; frame-ancestors 'none'")
	return render(c, http.StatusOK, components.Report(v, cover))
}

func (s *Server) reportXLSX(c echo.Context) error {
	v, cover, err := s.covered(c)
	if err != nil {
		return err
	}
	var book bytes.Buffer
	if err := workbook.Write(&book, v, cover); err != nil {
		return err
	}
	nameFile(c, "attachment", cover.Title, ".xlsx")
	return c.Blob(http.StatusOK, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", book.Bytes())
}

func (s *Server) instanceJSON(c echo.Context) error {
	v, err := s.view(c, c.Param("id"))
	if err != nil {
		return err
	}
	instance := v.Instance
	instance.Name = v.Name
	text, err := json.MarshalIndent(instance, "", "  ")
	if err != nil {
		return err
	}
	nameFile(c, "attachment", v.Title(), ".json")
	return c.JSONBlob(http.StatusOK, append(text, '\n'))
}

func (s *Server) chartCSV(c echo.Context) error {
	v, err := s.viewSoFar(c)
	if err != nil {
		return err
	}
	f, found := figureFor(withPair(c, v), c.Param("file"))
	if !found && v.Pending {
		if v, err = s.wholeView(c); err != nil {
			return err
		}
		f, found = figureFor(v, c.Param("file"))
	}
	if !found {
		return echo.NewHTTPError(http.StatusNotFound, "This run has no such chart.")
	}
	nameFile(c, "attachment", v.Title(), "-"+f.ID+".csv")
	return c.Blob(http.StatusOK, "text/csv; charset=utf-8", f.Table().CSV())
}

func figureFor(v result.View, file string) (chart.Figure, bool) {
	for _, f := range components.Figures(v) {
		if file == f.ID+".csv" {
			return f, true
		}
	}
	return chart.Figure{}, false
}

func nameFile(c echo.Context, disposition, title, ending string) {
	name := map[string]string{"filename": result.FileName(title) + ending}
	c.Response().Header().Set(echo.HeaderContentDisposition, mime.FormatMediaType(disposition, name))
}
