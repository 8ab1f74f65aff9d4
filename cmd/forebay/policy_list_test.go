//go:build long

package main

import (
	"encoding/json"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// buildWithMadeUpPolicy builds Forebay with one more file in solver/study, and no other change.
func buildWithMadeUpPolicy(t *testing.T) string {
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": {"../../solver/study/made_up.go": "testdata/made_up_policy.go"}})
	noError(t, err)
	binary := filepath.Join(t.TempDir(), "forebay.exe")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-overlay", writeTemp(t, "overlay.json", string(overlay)), "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return binary
}

func (c apiClient) page(path string) string {
	c.t.Helper()
	response, err := http.Get(c.home + path)
	noError(c.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		c.t.Fatalf("%s: %s, %v", path, response.Status, err)
	}
	return string(body)
}

// recordedStudy has a history, so that its policies are replayed and solved again on held-out years.
func recordedStudy(target float64) solver.Instance {
	in := study.Examples()[1].Instance
	in.Reservoir.Step, in.History.Regimes, in.Simulation.Years = 50, 1, new(2000)
	in.Viability = solver.ViabilitySettings{Gain: &target, GainStep: 1e6}
	return in
}

func TestAPolicyAddedInOnePlaceIsFoundEverywhere(t *testing.T) {
	if testing.Short() {
		t.Skip("builds Forebay again")
	}
	const target = 40e6
	binary, data := buildWithMadeUpPolicy(t), t.TempDir()

	// Without the policy, the viability policy at half the target says what its figures must be.
	before := startServer(t, "--data", data)
	older := before.api().submit(recordedStudy(target / 2))
	var half study.Report
	noError(t, json.Unmarshal(before.api().await(older, "done").Result, &half))
	before.kill()

	api := startBinary(t, binary, "--addr", "127.0.0.1:0", "--data", data).api()
	id := api.submit(recordedStudy(target))
	var report study.Report
	noError(t, json.Unmarshal(api.await(id, "done").Result, &report))
	made, want := report.MorePolicies["made_up"], half.Viability
	if made == nil || made.Simulation == nil || made.Replay == nil {
		t.Fatalf("the API's result has %+v", made)
	}
	if made.ExpectedGain != want.ExpectedGain || made.ExpectedGain == report.Viability.ExpectedGain ||
		made.Simulation.MeanGain != want.Simulation.MeanGain || *made.Replay.HeldOut != *want.Replay.HeldOut {
		t.Errorf("it earns %v, %v simulated, and holds %v; want %v, %v and %v", made.ExpectedGain, made.Simulation.MeanGain,
			made.Replay.HeldOut, want.ExpectedGain, want.Simulation.MeanGain, want.Replay.HeldOut)
	}

	run, gain := "/runs/"+id, format.MoneyColumn(target, "EUR")(want.ExpectedGain)
	heading := `data-colour="spare-1"></span>Modest`
	for _, pages := range []string{api.page(run+"/policies") + api.page(run+"/year") + api.page(run+"/record"), api.page(run + "/report.html")} {
		expectTexts(t, pages, heading, "Best odds of half the target (half-", gain, "Failing years of “Modest”",
			`data-chart="storage-made-up"`, `data-chart="gain-made-up"`, `{"name":"Modest","colour":"spare-1","shape":"block"}`)
	}
	expectTexts(t, api.page(run+"/report.html"), "--spare-1:", `[data-colour="spare-1"]`)
	expectTexts(t, api.page(run+"/charts/gain-cumulative.csv"), "Modest,")
	expectTexts(t, api.page("/compare?run="+older+"&run="+id), "Modest (half-viability)", gain, `data-chart="made-up-histogram"`)

	book, err := excelize.OpenReader(strings.NewReader(api.page(run + "/report.xlsx")))
	noError(t, err)
	defer book.Close()
	for _, sheet := range []string{"Summary", "Distributions", "Percentiles", "Replay", "Replayed years", "Other users"} {
		rows, err := book.GetRows(sheet)
		if err != nil || !slices.ContainsFunc(slices.Concat(rows...), func(cell string) bool { return strings.HasPrefix(cell, "Modest") }) {
			t.Errorf("the sheet %s lacks the policy (%v)", sheet, err)
		}
	}

	const moment = "/release?stage=2&storage=600&inflow=120&price=70&gain=9000000"
	expectTexts(t, api.page(run+moment), heading)
	advise := func(id string) []study.Decision {
		var advice study.Advice
		noError(t, api.try(http.MethodPost, "/runs/"+id+"/release", study.Now{Stage: 2, Storage: 600, Inflow: 120, Price: 70, Gain: 9e6}, &advice))
		return advice.Decisions
	}
	decisions, viability := advise(id), advise(older)[2]
	if last := decisions[len(decisions)-1]; last.Policy != "made_up" || viability.Policy != study.PolicyViability ||
		last.Release != viability.Release || last.JointProbability == nil || *last.JointProbability != *viability.JointProbability {
		t.Errorf("the last decision is %+v, want that of %+v", last, viability)
	}
	if strings.Contains(api.page("/runs/"+older+moment), "Modest") {
		t.Error("a run from before the policy shows it")
	}

	instance, err := json.Marshal(smallStudy(t, 100))
	noError(t, err)
	summary, err := exec.CommandContext(t.Context(), binary, "solve", writeTemp(t, "lake.json", string(instance))).Output()
	noError(t, err)
	expectTexts(t, string(summary), "Best odds   ", "Modest\n")
}
