//go:build long

package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func TestStressFillsItsRoomsAndDrawsItsMaps(t *testing.T) {
	page, home := openDashboard(t)
	data, err := os.ReadFile("../../solver/testdata/paper.json")
	noError(t, err)
	in, err := study.Parse(data)
	noError(t, err)
	in.Stress = []solver.Stress{{Name: "A dry decade", InflowScale: new(0.9)}, {ShiftDays: -30}}
	data, err = json.Marshal(in)
	noError(t, err)
	file := filepath.Join(t.TempDir(), "stress.json")
	noError(t, os.WriteFile(file, data, 0o600))

	page.Open(home + "/new")
	page.Upload("#instance-file", file)
	page.AwaitText("#instance-outcome", "filled from")
	runStudy(page)
	openTab(page, "On the record")
	awaitExtras(page)
	page.AwaitText("#stress", "has no water to spare")
	page.AwaitText("#stress", "30 days earlier")
	if charts := page.Charts(); !slices.Contains(charts, "stress-chance") || !slices.Contains(charts, "stress-good-faith") {
		t.Errorf("the page has only the charts %v", charts)
	}
	page.Audit()
}
