package web

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/web/internal/sweep"
)

func TestStepsKeptFromAChartShowOnlyWhileTheyHoldAValue(t *testing.T) {
	ts := newTestServer(t)
	const field = `name="viability.bound_step"`
	if strings.Contains(ts.get("/new").Body, field) {
		t.Error("a new study is shown the steps")
	}
	instance := threeStages()
	instance.Viability.GainStep, instance.Viability.InterpolationStep, instance.Viability.BoundStep = 0, 2500, 625
	opened := startedRun(t, ts.postForm(runPath(ts.solve(instance))+"/vary", url.Values{"gain": {"30000"}}))
	ts.get("/new?from="+opened).expect(t, http.StatusOK, field, `value="625"`, "Empty it after a large change")

	steps := func(interpolation, bound string) url.Values {
		return typedStudy(url.Values{"viability.gain_step": {""}, "viability.interpolation_step": {interpolation}, "viability.bound_step": {bound}})
	}
	for want, posted := range map[[2]float64]url.Values{{2500, 625}: steps("2500", "625"), {}: steps("", "")} {
		stored, err := ts.store.Instance(t.Context(), startedRun(t, ts.postForm("/new", posted)))
		if v := stored.Viability; err != nil || [2]float64{v.InterpolationStep, v.BoundStep} != want {
			t.Errorf("want the steps %v, got %+v, %v", want, v, err)
		}
	}
	both := steps("2500", "625")
	both.Set("viability.gain_step", "1250")
	ts.postForm("/new", both).expect(t, http.StatusUnprocessableEntity, `id="f-viability-bound-step-error"`)

	id, err := ts.queue.SubmitSweep(t.Context(), instance, sweep.Grid{{Field: "viability.gain", From: 30_000, To: 35_000, Count: 2}})
	check(t, err)
	runs, err := ts.store.SweepRuns(t.Context(), id)
	check(t, err)
	for _, one := range runs {
		odds := *ts.await(one.ID).Summary.ViabilityProbability
		if report, err := ts.store.Report(t.Context(), one.ID); err != nil || !report.Grid.Interpolated || odds != *report.Viability.ProbabilityEstimate {
			t.Errorf("a sweep lists odds of %v for another estimate or method (%v)", odds, err)
		}
	}
}
