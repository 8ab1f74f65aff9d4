package web

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver/study"
)

// typedStudy is SDDP.jl's first tutorial as a planner would type it, with some fields changed.
// With no guarantee it earns 45,000 less that tutorial's published cost of 8,333.33.
func typedStudy(changes url.Values) url.Values {
	values := url.Values{
		"name": {`Three <stages> & "quotes"`}, "currency": {"EUR"}, "source": {"table"}, "stages.count": {"3"},
		"reservoir.capacity": {"200"}, "reservoir.initial": {"200,0"}, "reservoir.max_release": {"150"}, "reservoir.step": {"50"},
		"production.mwh_per_hm3": {"1"}, "simulation.years": {"1 000"},
		"stages[0].inflow.values": {"0; 50; 100"}, "stages[0].price.values": {"50"},
		"stages[1].inflow.values": {"0, 50, 100"}, "stages[1].price.values": {"100"},
		"stages[2].inflow.values": {"0\t50\t100"}, "stages[2].price.values": {"150"},
		"guarantees[0].on": {"on"}, "guarantees[0].at": {"1", "2"}, "guarantees[0].min_storage": {"150"}, "guarantees[0].probability": {"50 %"},
	}
	maps.Copy(values, changes)
	return values
}

func TestTheFormStartsARunThatCanBeEditedAgain(t *testing.T) {
	ts := newTestServer(t)
	location := ts.postForm("/new", typedStudy(nil)).expect(t, http.StatusSeeOther).Header.Get("Location")
	id := strings.TrimPrefix(location, "/runs/")
	in, err := ts.store.Instance(t.Context(), id)
	if err != nil || in.Reservoir.Initial != 200 || in.Guarantees[0].Probability != 0.5 || *in.Simulation.Years != 1000 {
		t.Fatalf("stored %+v, %v", in, err)
	}
	ts.get("/new?from="+id).expect(t, http.StatusOK, `value="Three &lt;stages&gt; &amp; &#34;quotes&#34;"`, `value="50 %"`, `value="0; 50; 100"`)
	ts.get("/new?from=nosuchrun").expect(t, http.StatusNotFound)
}

func TestTheFormOpensOnEachExample(t *testing.T) {
	ts := newTestServer(t)
	for _, example := range study.Examples() {
		ts.get("/new?example="+example.Slug).expect(t, http.StatusOK, `value="`+example.Instance.Name+`"`)
	}
	ts.get("/new?example=nosuchexample").expect(t, http.StatusNotFound)
}

func TestARefusedFormComesBackWithErrorsAtItsFields(t *testing.T) {
	ts := newTestServer(t)
	for name, c := range map[string]struct{ text, id string }{
		"reservoir.capacity":      {"two hundred", "f-reservoir-capacity"},
		"reservoir.initial":       {"250", "f-reservoir-initial"},
		"stages[1].inflow.values": {"0; -50", "f-stages-1-inflow-values"},
		"reservoir.step":          {"0,000001", "f-reservoir-step"},
	} {
		ts.postForm("/new", typedStudy(url.Values{name: {c.text}})).
			expect(t, http.StatusUnprocessableEntity, `href="#`+c.id+`"`, `id="`+c.id+`-error"`, `value="`+c.text+`"`, `value="50 %"`)
	}
	ts.post("/new", "application/x-www-form-urlencoded", []byte("name=%zz")).expect(t, http.StatusBadRequest)
	ts.post("/new", "application/x-www-form-urlencoded", bytes.Repeat([]byte("a=&"), mostFormValues)).expect(t, http.StatusRequestEntityTooLarge)
}

func (ts *testServer) uploadInstance(content string) reply {
	ts.t.Helper()
	var body bytes.Buffer
	parts := multipart.NewWriter(&body)
	file, _ := parts.CreateFormFile("instance", "saved.json")
	_, _ = file.Write([]byte(content))
	_ = parts.Close()
	return ts.post("/new/instance", parts.FormDataContentType(), body.Bytes())
}

func TestASavedStudyFillsTheFormOrLeavesItAlone(t *testing.T) {
	const saved = `{"reservoir": {"capacity": 77, "initial": 5, "max_release": 4}, "production": {"mwh_per_hm3": 1},
		"stages": [{"inflow": {"values": [1]}, "price": {"values": [2]}}]}`
	ts := newTestServer(t)
	if r := ts.uploadInstance(saved).expect(t, http.StatusOK, `value="77"`, "filled from saved.json"); r.Header.Get("HX-Retarget") != "#study" {
		t.Error("the form is not replaced")
	}
	ts.uploadInstance(strings.Replace(saved, `"initial": 5`, `"initial": 500`, 1)).expect(t, http.StatusOK, `id="f-reservoir-initial-error"`)
	if r := ts.uploadInstance(strings.Replace(saved, "capacity", "capcity", 1)).expect(t, http.StatusOK, "capcity", "not loaded"); r.Header.Get("HX-Retarget") != "" {
		t.Error("a file that cannot be read replaces the form")
	}
}

func TestTheQuickAnswer(t *testing.T) {
	ts := newTestServer(t)
	preview := func(changes url.Values) reply { return ts.postForm("/new/preview", typedStudy(changes)) }

	preview(url.Values{"guarantees[0].on": nil}).expect(t, http.StatusOK, "€36,667", "no guarantee")
	// From an empty lake, only inflows of 100 and 100, 100 and 50, or 50 and 100 reach 150: three of nine.
	fromEmpty := url.Values{"reservoir.initial": {"0"}, "guarantees[0].at": {"2"}}
	preview(fromEmpty).expect(t, http.StatusOK, "Out of reach", "33.3%")
	preview(url.Values{"guarantees[0].probability": {"100 %"}, "guarantees[0].min_storage": {"200"}}).
		// The lake stays full, so two stages sell their inflows and the last sells 150: 30,000 in all.
		expect(t, http.StatusOK, "€6,667", "€30,000", "100.0%")
	// Each can be kept alone, but no year is both above 150 and below 100 after one stage.
	preview(url.Values{
		"guarantees[0].probability": {"60 %"}, "guarantees[1].on": {"on"}, "guarantees[1].name": {"Flood space"},
		"guarantees[1].at": {"1"}, "guarantees[1].max_storage": {"100"}, "guarantees[1].probability": {"60 %"},
	}).expect(t, http.StatusOK, "Guarantee 1 and Flood space cannot hold together", "0.0%</strong> all in one year")
	preview(url.Values{"reservoir.initial": {"999"}}).expect(t, http.StatusOK, `href="#f-reservoir-initial"`)

	if strings.Contains(ts.get("/runs").expect(t, http.StatusOK).Body, "quotes") {
		t.Error("a quick answer saved a run")
	}
}

func TestAQuickAnswerBesideALongRunSaysThatItIsForThisYear(t *testing.T) {
	ts := newTestServer(t)
	ts.postForm("/new/preview", typedStudy(url.Values{"long_run": {"on"}})).
		expect(t, http.StatusOK, "For this year, from the storage at the start", "</strong> this year")
	if body := ts.postForm("/new/preview", typedStudy(nil)).expect(t, http.StatusOK, "</strong> a year").Body; strings.Contains(body, "this year") {
		t.Errorf("with no long run: %s", body)
	}
}

func TestAQuickAnswerStopsWithItsRequest(t *testing.T) {
	ts := newTestServer(t)
	// A solve that ignored its request's deadline would answer with figures.
	ctx, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	request := httptest.NewRequestWithContext(ctx, http.MethodPost, "/new/preview", strings.NewReader(typedStudy(nil).Encode()))
	f, err := postedForm(ts.router.NewContext(request, httptest.NewRecorder()))
	if err != nil {
		t.Fatal(err)
	}
	in, _ := f.Instance()
	if chance, err := ts.quickAnswer(ctx, in); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %+v, %v", chance, err)
	}
}
