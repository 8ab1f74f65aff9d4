package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver/study"
)

func solveToJSON(t *testing.T, flags ...string) (report study.Report) {
	t.Helper()
	noError(t, json.Unmarshal([]byte(succeeds(t, "", append([]string{"solve", threeStagesFile, "--json"}, flags...)...)), &report))
	return report
}

func TestSolveDoesWhatItsFlagsSayAndOpensNoStore(t *testing.T) {
	data := filepath.Join(t.TempDir(), "data")
	t.Setenv("FOREBAY_DATA", data)
	if r := solveToJSON(t, "--only", "chance", "--years", "0"); r.Chance == nil || r.Chance.Simulation != nil || r.Viability != nil || r.Map != nil {
		t.Errorf("--only chance --years 0 gives %+v", r)
	}
	t.Setenv("FOREBAY_YEARS", "300")
	if r := solveToJSON(t, "--seed", "7"); r.Seed != 7 || r.Viability.Simulation.Years != 300 || r.Map == nil {
		t.Errorf("--seed 7 with FOREBAY_YEARS=300 gives %+v", r)
	}
	if out := succeeds(t, "", "solve", threeStagesFile, "--json", "--extras"); !strings.Contains(out, `"dual_bound"`) || !strings.Contains(out, `"price_of_guarantee"`) {
		t.Errorf("--extras gives %.200s", out)
	}
	if _, err := os.Stat(data); err == nil {
		t.Error("a data folder was made")
	}
}

func TestSolveLeadsWithYearAfterYear(t *testing.T) {
	text, err := os.ReadFile(threeStagesFile)
	noError(t, err)
	out := succeeds(t, strings.Replace(string(text), "{", `{"long_run": true,`, 1), "solve", "-", "--years=0")
	long, thisYear := strings.Index(out, "\nYear after year: Keeping"), strings.Index(out, "\nThis year, from 200 hm³: Keeping")
	if long < 0 || thisYear < long || strings.Count(out, "\nAverage gain") != 2 || !strings.Contains(out, "200 hm³: Best odds") {
		t.Errorf("got %s", out)
	}
}

func TestSolvePrintsWords(t *testing.T) {
	for only, want := range map[string]string{
		"--only=chance":    "€36,667", // 45,000 less the cost that SDDP.jl publishes
		"--only=viability": "Best odds",
		"--only=map":       "150 hm³",
		"--seed=1":         "Three stages\n",
	} {
		if out := succeeds(t, "", "solve", threeStagesFile, "--years", "100", only); !strings.Contains(out, want) || strings.Contains(out, "NaN") {
			t.Errorf("%s prints:\n%s", only, out)
		}
	}
}

func TestSolveNamesTheFieldOrLine(t *testing.T) {
	text, err := os.ReadFile(threeStagesFile)
	noError(t, err)
	failsWith(t, "reservoir.initial", strings.Replace(string(text), `"initial": 200`, `"initial": 201`, 1), "solve", "-")
	failsWith(t, "Line 2, column 1", "{\n,}", "solve", "-")
	failsWith(t, "simulation.years", "", "solve", threeStagesFile, "--years=-1")
}

func TestSolveWordsAProtectedDemandAndItsSupply(t *testing.T) {
	out := succeeds(t, "", "solve", filepath.Join(filepath.Dir(threeStagesFile), "next-protected.json"), "--years=1000")
	expectTexts(t, out, "Serving Town in full nine years in ten costs", "“Good faith” never gives the supply up", "\nTown: longest shortage")
	if strings.Contains(strings.ToLower(out), "level") {
		t.Errorf("a study without a level speaks of one:\n%s", out)
	}
}
