package web

import (
	"context"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/internal/reservoirform"
	"github.com/forebay-hydro/forebay/web/store"
)

func reservoirView(one store.Reservoir) components.ReservoirHead {
	return components.ReservoirHead{ID: one.ID, Name: one.Name, Revision: one.Revision, Outlooks: one.Outlooks, LastDate: one.LastDate}
}

func (s *Server) reservoirHeads(ctx context.Context) (heads []components.ReservoirHead, err error) {
	all, err := s.store.Reservoirs(ctx)
	for _, one := range all {
		heads = append(heads, reservoirView(one))
	}
	return heads, err
}

func (s *Server) reservoirList(c echo.Context) error {
	heads, err := s.reservoirHeads(c.Request().Context())
	if err != nil {
		return err
	}
	return render(c, http.StatusOK, components.ReservoirList(heads))
}

// reservoirPage is a reservoir with its two forms, which are empty until a handler fills one.
type reservoirPage struct {
	openedReservoir
	outlook reservoirform.Outlook
	records components.RecordsForm
	// superseded are the outlooks that newer ones have replaced.
	superseded []string
}

func (s *Server) openReservoirPage(c echo.Context) (*reservoirPage, error) {
	r, err := s.openReservoir(c.Request().Context(), c.Param("id"))
	var superseded []string
	if err == nil {
		superseded, err = s.store.SupersededOutlooks(c.Request().Context())
	}
	outlook := reservoirform.Outlook{Saved: r.instance, Earlier: r.outlooks, Today: time.Now(), Units: unitsFor(c, r.instance)}
	return &reservoirPage{openedReservoir: r, outlook: outlook, superseded: superseded}, err
}

func (p *reservoirPage) render(c echo.Context, status int) error {
	view := components.ReservoirView{
		ReservoirHead: reservoirView(p.Reservoir), Outlook: p.outlook.View(), Records: p.records,
		Study: result.View{Report: &study.Report{Instance: p.instance, Labels: reservoirform.Labels(p.instance)}, Units: p.outlook.Units},
	}
	view.Records.Records = reservoirform.RecordEnds(p.instance, p.outlook.Today, p.outlook.Units)
	drawIn(c, p.outlook.Units)
	for _, outlook := range p.outlooks {
		row := outlookRow(outlook)
		row.Superseded = slices.Contains(p.superseded, row.ID)
		view.Rows = append(view.Rows, row)
	}
	return render(c, status, components.ReservoirPage(view))
}

func outlookRow(outlook store.Outlook) components.OutlookRow {
	row := components.OutlookRow{RunView: runView(outlook.Run), Date: outlook.Date}
	if outlook.Summary == nil || outlook.Summary.Outlook == nil {
		return row
	}
	o := outlook.Summary.Outlook
	row.Outlook = &components.OutlookFigures{Storage: o.Storage, Level: o.Level, Forecast: o.Forecast, Release: o.Release}
	for _, p := range o.Promises {
		row.Outlook.Promises = append(row.Outlook.Promises, components.PromiseFigures{Name: p.Name, Probability: p.Probability, Missed: p.Missed, Over: p.Over})
	}
	return row
}

// showReservoir shows the page, with the inputs of one of its outlooks in the form if ?from=RUN names one.
func (s *Server) showReservoir(c echo.Context) error {
	page, err := s.openReservoirPage(c)
	if err != nil {
		return err
	}
	if from := c.QueryParam("from"); from != "" {
		if !slices.ContainsFunc(page.outlooks, func(o store.Outlook) bool { return o.ID == from }) {
			return echo.NewHTTPError(http.StatusNotFound, "This reservoir has no such outlook. It may have been deleted.")
		}
		_, in, err := s.runInstance(c, from)
		if err != nil {
			return err
		}
		page.outlook.Fill(in)
	}
	return page.render(c, http.StatusOK)
}

// redrawField marks a post that asks for nothing but the page in other units.
const redrawField = "redraw"

// redraw shows both forms with what was typed, each bare number now with the unit that it had.
func (p *reservoirPage) redraw(c echo.Context, values url.Values) error {
	p.outlook.Values = maps.Clone(values)
	p.outlook.Read()
	if p.instance.History != nil {
		p.records.Values = values
		reservoirform.ReadRecords(&p.records, p.instance, p.outlook.Units)
	}
	p.outlook.Faults, p.records.Faults = nil, nil
	return p.render(c, http.StatusOK)
}

// askForOutlook queues the posted outlook. Whatever stops it, the form comes back with all that was typed.
func (s *Server) askForOutlook(c echo.Context) error {
	values, err := postedValues(c)
	if err != nil {
		return err
	}
	page, err := s.openReservoirPage(c)
	if err != nil {
		return err
	}
	if values.Has(redrawField) {
		return page.redraw(c, values)
	}
	form := &page.outlook
	form.Values = values
	inputs := form.Read()
	if len(form.Faults) > 0 {
		// What could be read is judged even if the rest could not, so that all mistakes show at once.
		in, err := inputs.On(page.instance, form.Today)
		if err == nil {
			err = s.queue.Check(in)
		}
		form.Reject(withOtherFields(nil, err))
		return page.render(c, http.StatusUnprocessableEntity)
	}
	id, err := s.submitOutlook(c, page.openedReservoir, inputs, form.Typed()...)
	if err == nil {
		return c.Redirect(http.StatusSeeOther, runPath(id))
	}
	status, faults := s.faultsOf(err)
	form.Reject(faults)
	return page.render(c, status)
}

// addRecords answers with the page, to say what was appended. Posting it again changes nothing.
func (s *Server) addRecords(c echo.Context) error {
	values, err := postedValues(c)
	if err != nil {
		return err
	}
	page, err := s.openReservoirPage(c)
	if err != nil {
		return err
	}
	if page.instance.History == nil {
		return echo.NewHTTPError(http.StatusConflict, "This reservoir has no records to add to.")
	}
	page.records.Values = values
	addition := reservoirform.ReadRecords(&page.records, page.instance, page.outlook.Units)
	if len(page.records.Faults) > 0 {
		return page.render(c, http.StatusUnprocessableEntity)
	}
	outcome, err := s.extendRecords(c.Request().Context(), page.ID, addition)
	if err != nil {
		status, faults := s.faultsOf(inUnits(c, page.instance, err))
		reservoirform.RejectRecords(&page.records, page.instance, faults)
		return page.render(c, status)
	}
	if page, err = s.openReservoirPage(c); err != nil {
		return err
	}
	page.records = reservoirform.Appended(page.instance, outcome)
	return page.render(c, http.StatusOK)
}
