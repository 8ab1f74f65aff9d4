//go:build long

package history_test

import (
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
)

func TestChangesInRealRivers(t *testing.T) {
	for file, says := range map[string]string{
		"folsom_daily_taf.csv":                 "",
		"nve_sildre_62.5.0_bulken_dogn.csv":    "shift around 1981: the years since then brought 16% more",
		"usbr_NaturalFlows1906-2018.xlsx":      "shift around 1930: the years since then brought 22% less",
		"brazil_msppy_hist_0_wide.csv":         "shift around 1976: the years since then brought 18% more",
		"usgs_rdb_wildcat_03335000.txt":        "",
		"usbr_lake_powell_daily.csv":           "",
		"camels_us_01022500_streamflow_qc.txt": "",
	} {
		o := answers[file]
		o.Kind = history.Inflow
		got := changeWarning(t, solver.History{Inflow: mustRead(t, o, agencyFile(t, file)).Series})
		if !strings.Contains(got, says) || says == "" && got != "" {
			t.Errorf("%s: %q, want %q", file, got, says)
		}
	}
}
