package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

func TestImportWarnsAndKeepsTheWarningInItsJSON(t *testing.T) {
	const text = "Month,Storage (hm3)\n2021-01,40\n2021-02,45\n2021-02,46\n2021-03,0\n"
	if _, _, err := runImport(t, text, "--kind", "inflow"); err == nil || !strings.Contains(err.Error(), "--repeats last") {
		t.Errorf("a month given twice gives %v", err)
	}
	out, account, err := runImport(t, text, "--kind", "inflow", "--repeats", "last", "--json")
	var series solver.Series
	if err != nil || json.Unmarshal([]byte(out), &series) != nil || len(series.Warnings) != 1 || *series.Periods[1].Value != 46 || series.Periods[2].Value != nil {
		t.Fatalf("got %s, %v", out, err)
	}
	if !strings.Contains(account, "Warning: "+series.Warnings[0].Text) || !strings.Contains(account, `--not-missing takes "0"`) {
		t.Errorf("the account is %q", account)
	}
}
