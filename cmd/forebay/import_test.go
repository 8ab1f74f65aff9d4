package main

import (
	"bytes"
	"strings"
	"testing"
)

func runImport(t *testing.T, input string, flags ...string) (out, account string, err error) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	err = run(t.Context(), append([]string{"import", "-"}, flags...), console{strings.NewReader(input), &stdout, &stderr})
	return stdout.String(), stderr.String(), err
}

const twoZones = "Zone;Month;Price [ct/kWh]\nNorth, upper;2021-01;4,5\nNorth, upper;2021-02;-1\nNorth, upper;2021-03;-0,2\nSouth;2021-01;9\n"

func TestImportPrintsTheSeries(t *testing.T) {
	flags := []string{"--kind", "price", "--where", "Zone=North, upper", "--missing=-1"}
	out, account, err := runImport(t, twoZones, append(flags, "--json")...)
	const periods = `"periods":[{"start":"2021-01-01","value":45},{"start":"2021-02-01","value":null},{"start":"2021-03-01","value":-2}]}`
	if err != nil || !strings.HasPrefix(out, `{"kind":"price","unit":"per MWh",`) || !strings.Contains(out, periods) {
		t.Errorf("got %s, %v", out, err)
	}
	if !strings.Contains(account, "Left out for too little data: Feb 2021.") {
		t.Errorf("the account is %q", account)
	}
	table, _, _ := runImport(t, twoZones, flags...)
	if again, _, err := runImport(t, table, "--kind", "price", "--json"); !strings.Contains(again, periods) {
		t.Errorf("its own CSV reads back as %s, %v", again, err)
	}
}

func TestImportReadsLevels(t *testing.T) {
	out, _, err := runImport(t, "Level,m3,ha\n100,0,10\n200,5000000,40\n", "--kind", "levels", "--level-unit", "ft", "--json")
	if want := `[{"level":30.48,"storage":0,"area":0.1},{"level":60.96,"storage":5,"area":0.4}]`; strings.TrimSpace(out) != want {
		t.Errorf("got %s, %v", out, err)
	}
}

func TestImportNamesTheFlagThatAnswers(t *testing.T) {
	out, _, err := runImport(t, twoZones, "--kind", "price")
	if out != "" || err == nil || !strings.Contains(err.Error(), "lines 2 and 5") || !strings.Contains(err.Error(), `--where "Zone=North, upper"`) {
		t.Errorf("got %q, %v", out, err)
	}
}
