package study_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func readCase(t testing.TB, name string) solver.Instance {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("..", "testdata", name+".json"))
	if err != nil {
		t.Fatal(err)
	}
	in, err := study.Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func mustCheck(t testing.TB, in solver.Instance) *study.Study {
	t.Helper()
	s, err := study.Check(in)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func mustRun(t testing.TB, in solver.Instance, only study.Part) *study.Report {
	t.Helper()
	report, err := mustCheck(t, in).Run(t.Context(), study.Options{Only: only})
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// The expected figures come from the paper's recursions written literally, exhaustive search and a linear programme.
func TestReferenceCases(t *testing.T) {
	data, err := os.ReadFile(filepath.Join("..", "testdata", "expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var cases map[string]map[string]json.RawMessage
	if err := json.Unmarshal(data, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for name, expected := range cases {
		t.Run(name, func(t *testing.T) {
			in := readCase(t, name)
			in.Simulation.Years = new(0)
			var result map[string]json.RawMessage
			recode(t, mustRun(t, in, ""), &result)
			for key, want := range expected {
				part, field, _ := strings.Cut(key, ".")
				var got map[string]json.RawMessage
				recode(t, result[part], &got)
				switch key {
				case "chance.feasible":
					if string(got[field]) != string(want) {
						t.Errorf("%s = %s, want %s", key, got[field], want)
					}
				case "viability.probability":
					checkNumber(t, "low", got["probability_low"], want, 1e-9)
					checkNumber(t, "high", got["probability_high"], want, 1e-9)
				case "viability.probability is between":
					var bounds [2]json.RawMessage
					recode(t, want, &bounds)
					checkNumber(t, "low", got["probability_low"], bounds[0], 2e-6)
					checkNumber(t, "high", got["probability_high"], bounds[1], 2e-6)
				default:
					checkNumber(t, key, got[field], want, 1e-9)
				}
			}
		})
	}
}

func recode[From, To any](t *testing.T, from From, to *To) {
	t.Helper()
	data, err := json.Marshal(from)
	if err == nil {
		err = json.Unmarshal(data, to)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func checkNumber(t *testing.T, name string, gotJSON, wantJSON json.RawMessage, tolerance float64) {
	t.Helper()
	var got, want float64
	recode(t, gotJSON, &got)
	recode(t, wantJSON, &want)
	if math.Abs(got-want) > tolerance*max(1, math.Abs(want)) {
		t.Errorf("%s = %.12g, want %.12g", name, got, want)
	}
}
