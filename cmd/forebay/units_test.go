package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver/units"
)

func TestCommandsWriteInTheInstancesUnitsUnlessTold(t *testing.T) {
	text, err := os.ReadFile(threeStagesFile)
	noError(t, err)
	metric, us := string(text), strings.Replace(string(text), "{", `{"units": "us",`, 1)
	for _, c := range []struct{ instance, flag, want, not string }{
		{us, "--years=0", "121,610 af", "hm³"}, {metric, "--units=us", "121,610 af", "hm³"}, {us, "--units=metric", "150 hm³", " af"},
	} {
		if out := succeeds(t, c.instance, "solve", "-", c.flag); !strings.Contains(out, c.want) || strings.Contains(out, c.not+" ") {
			t.Errorf("solve %s gives %s", c.flag, out)
		}
	}
	page := filepath.Join(t.TempDir(), "report.html")
	succeeds(t, metric, "report", "-", "--units=us", "-o", page)
	if text, err = os.ReadFile(page); err != nil || !strings.Contains(string(text), "121,610\u00a0af") || strings.Contains(string(text), "hm³") {
		t.Errorf("the report is not in US units: %v", err)
	}
	if r := solveToJSON(t, "--units=us"); r.Instance.Reservoir.Capacity != 200 || r.Instance.Units != units.ChooseUS {
		t.Errorf("the JSON has %+v", r.Instance)
	}
	failsWith(t, "--units", metric, "solve", "-", "--units=imperial")
}
