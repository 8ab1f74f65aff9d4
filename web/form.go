package web

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/internal/form"
)

// newStudy shows the form: with working defaults, with a run's inputs (?from=ID), or with an example's (?example=SLUG).
// An outlook is edited on its reservoir's page.
func (s *Server) newStudy(c echo.Context) error {
	if from := c.QueryParam("from"); from != "" {
		if savedAs, err := s.savedAs(c, from); err != nil || savedAs.ID != "" {
			return redirectAfter(c, err, reservoirPath(savedAs.ID)+"?from="+url.QueryEscape(from))
		}
	}
	in, given, err := s.startingInstance(c)
	if err != nil {
		return err
	}
	f := form.NewIn(unitsFor(c, in))
	if given {
		if f, err = form.FromInstance(in); err != nil {
			return echo.NewHTTPError(http.StatusUnprocessableEntity, err.Error())
		}
	}
	return render(c, http.StatusOK, studyform.Page(f.View()))
}

func (s *Server) startingInstance(c echo.Context) (in solver.Instance, given bool, err error) {
	if id := c.QueryParam("from"); id != "" {
		_, in, err = s.runInstance(c, id)
		return in, true, err
	}
	slug := c.QueryParam("example")
	if slug == "" {
		return in, false, nil
	}
	for _, example := range study.Examples() {
		if example.Slug == slug {
			if system := unitsFor(c, example.Instance); system != example.Instance.Units.System() {
				example.Instance.Units = system.Choice()
			}
			return example.Instance, true, nil
		}
	}
	return in, false, echo.NewHTTPError(http.StatusNotFound, "There is no example of that name.")
}

// runStudy queues the posted study. Whatever stops it, the form comes back with all that was typed.
func (s *Server) runStudy(c echo.Context) error {
	f, err := postedForm(c)
	if err != nil {
		return err
	}
	status := http.StatusUnprocessableEntity
	if in, ok := f.Instance(); ok {
		id, err := s.submit(c.Request().Context(), in)
		if err == nil {
			return c.Redirect(http.StatusSeeOther, runPath(id))
		}
		status = s.reject(f, err)
	}
	return render(c, status, studyform.Page(f.View()))
}

// reject shows err on the form in the words that an error page would use, and returns its status.
func (s *Server) reject(f *form.Form, err error) int {
	status, faults := s.faultsOf(err)
	f.Reject(faults)
	return status
}

// faultsOf words err for a form that is shown again.
func (s *Server) faultsOf(err error) (status int, faults solver.FieldErrors) {
	status, words := explain(err)
	if status >= http.StatusInternalServerError {
		s.log.Error("form not accepted", "error", err)
	}
	if len(words.Fields) > 0 {
		return status, words.Fields
	}
	return status, solver.FieldErrors{{Message: words.Message}}
}

// layOutStudy draws the form again for its own values, after a change to the periods or a paste.
func (s *Server) layOutStudy(c echo.Context) error {
	f, err := postedForm(c)
	if err != nil {
		return err
	}
	return render(c, http.StatusOK, studyform.Form(f.View()))
}

func (s *Server) chartStudy(c echo.Context) error {
	f, err := postedForm(c)
	if err != nil {
		return err
	}
	return render(c, http.StatusOK, studyform.Charts(f.Charts()))
}

func (s *Server) sketchStudy(c echo.Context) error {
	f, err := postedForm(c)
	if err != nil {
		return err
	}
	sketch, err := f.Sketch(c.Request().Context())
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, sketch)
}

// loadStudy replaces the form with that of an uploaded instance, or says why it cannot.
func (s *Server) loadStudy(c echo.Context) error {
	name, content, err := uploadedInstance(c)
	if err != nil {
		return err
	}
	var f *form.Form
	in, err := study.Parse(content)
	if err == nil {
		f, err = form.FromInstance(in)
	}
	if err != nil {
		faults := solver.FieldErrors{{Message: err.Error()}}
		errors.As(err, &faults)
		problems := make([]studyform.Problem, len(faults))
		for i, fault := range faults {
			problems[i] = studyform.Problem{Label: fault.Field, Message: fault.Message}
		}
		return render(c, http.StatusOK, studyform.FileProblems(name, problems))
	}
	// The form cannot hold every kind of mistake, so the file is checked as it is.
	if err := s.queue.Check(in); err != nil {
		s.reject(f, err)
	}
	c.Response().Header().Set("HX-Retarget", "#study")
	c.Response().Header().Set("HX-Reswap", "outerHTML")
	return render(c, http.StatusOK, studyform.Loaded(name, f.View()))
}

func uploadedInstance(c echo.Context) (name string, content []byte, err error) {
	parts, err := c.Request().MultipartReader()
	if err != nil {
		return "", nil, echo.NewHTTPError(http.StatusBadRequest, "Choose a saved study to upload.")
	}
	part, err := parts.NextPart()
	if err != nil {
		return "", nil, unreadable(err)
	}
	if content, err = io.ReadAll(part); err != nil {
		return "", nil, unreadable(err)
	}
	return part.FileName(), content, nil
}

// A table of 10,000 rows posts about 60,000 values.
const mostFormValues = 100_000

func postedForm(c echo.Context) (*form.Form, error) {
	values, err := postedValues(c)
	if err != nil {
		return nil, err
	}
	return form.FromValues(values), nil
}

// postedValues reads the body itself, because net/http stops at 10,000 values, and at 10 MB.
func postedValues(c echo.Context) (url.Values, error) {
	body, err := io.ReadAll(c.Request().Body)
	if err != nil {
		return nil, unreadable(err)
	}
	text := string(body)
	if strings.Count(text, "&") >= mostFormValues {
		return nil, echo.NewHTTPError(http.StatusRequestEntityTooLarge, "This form has too many fields.")
	}
	values := url.Values{}
	for pair := range strings.SplitSeq(text, "&") {
		one, err := url.ParseQuery(pair)
		if err != nil {
			return nil, unreadable(err)
		}
		for name, texts := range one {
			values[name] = append(values[name], texts...)
		}
	}
	return values, nil
}
