package web

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/upload"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/web/internal/ahead"
	"github.com/forebay-hydro/forebay/web/internal/entry"
	"github.com/forebay-hydro/forebay/web/uploads"
)

// readRecord answers an upload with the panel that shows how it was read. It keeps nothing: each
// correction sends the files again. A file within the limits that cannot be read is an answer, not an error.
func (s *Server) readRecord(c echo.Context) error {
	kind := history.Kind(c.Param("kind"))
	if !slices.Contains([]history.Kind{history.Inflow, history.Price, upload.LevelsKind, upload.ForecastKind, upload.ForwardKind}, kind) {
		return echo.ErrNotFound
	}
	site, _ := strconv.Atoi(c.QueryParam(upload.SiteField)) // the main lake's panels give none
	files, options, err := uploaded(c.Request())
	if err != nil {
		return err
	}
	if text := options.Get(upload.TextField); len(files) == 0 && text != "" {
		files = []history.File{{Name: "the pasted text", Data: []byte(text)}}
	}
	release, err := s.queue.Reserve(c.Request().Context(), history.Memory(files))
	if _, neverFits := errors.AsType[solver.FieldErrors](err); neverFits {
		err = errors.New("this server has too little memory for files of this size; export less, or start Forebay with a larger --memory")
		return render(c, http.StatusRequestEntityTooLarge, components.RecordPanel(upload.Failed(string(kind), err).At(site)))
	} else if err != nil {
		return err
	}
	defer release()
	drawIn(c, entry.TypedIn(c.QueryParams(), components.UnitsFor(c.Request().Context(), "")))
	panel := recordPanel(kind, files, uploads.Answers(options, upload.Prefix)).At(site)
	status := http.StatusOK
	if panel.TooLarge {
		status = http.StatusRequestEntityTooLarge
	}
	return render(c, status, components.RecordPanel(panel))
}

func recordPanel(kind history.Kind, files []history.File, answers url.Values) upload.Panel {
	switch kind {
	case upload.LevelsKind:
		reading, err := uploads.Levels(files, answers)
		return upload.OfLevels(answers, reading, err)
	case upload.ForecastKind:
		reading, err := ahead.ReadForecast(files, answers)
		return upload.OfForecast(len(files), answers, reading, err)
	case upload.ForwardKind:
		reading, err := ahead.ReadForward(files, answers)
		return upload.OfForward(len(files), answers, reading, err)
	}
	reading, err := uploads.Series(kind, files, answers)
	return upload.OfSeries(kind, len(files), answers, reading, err)
}

// uploaded reads a multipart body in memory, up to the reader's size limit.
func uploaded(request *http.Request) ([]history.File, url.Values, error) {
	const mostParts = 1000
	malformed := echo.NewHTTPError(http.StatusBadRequest, "The upload is not a complete multipart form.")
	tooLarge := echo.NewHTTPError(http.StatusRequestEntityTooLarge, upload.Failed("", history.ErrTooLarge).Problem)
	parts, err := request.MultipartReader()
	if err != nil {
		return nil, nil, malformed
	}
	var files []history.File
	options, room := url.Values{}, history.MaxBytes+1<<16
	for range mostParts {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) {
			return files, options, nil
		}
		if err != nil {
			return nil, nil, malformed
		}
		data, err := io.ReadAll(io.LimitReader(part, int64(room)+1))
		if room -= len(data); room < 0 {
			return nil, nil, tooLarge
		}
		switch {
		case err != nil:
			return nil, nil, malformed
		case part.FileName() != "":
			files = append(files, history.File{Name: part.FileName(), Data: data})
		default:
			options.Add(part.FormName(), string(data))
		}
	}
	return nil, nil, echo.NewHTTPError(http.StatusRequestEntityTooLarge, "An upload may hold up to 1,000 files.")
}
