package compat

import (
	"maps"
	"slices"
	"strings"
	"testing"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func paths(differences []Difference) string {
	var all []string
	for _, d := range differences {
		all = append(all, d.Path)
	}
	return strings.Join(all, " ")
}

func TestDiffAllowsAdditionsAndRoundingOnly(t *testing.T) {
	const released = `{"solver_version": "1", "seed": 18446744073709551615, "gain": 250000.5, "zero": 0, "held": true, "none": null,
		"rules": [{"at": [1, 2]}], "decisions": [{"policy": "chance"}, {"policy": "viability"}]}`
	for _, c := range []struct{ old, new, want string }{
		{`"1"`, `"2"`, ""},
		{`250000.5`, `250000.50000000003`, ""},
		{`"zero": 0`, `"zero": -0`, ""},
		{`"held"`, `"novel": 1, "held"`, ""},
		{`"viability"}`, `"viability"}, {"policy": "cautious"}`, ""},

		{`"solver_version": "1",`, ``, "solver_version"},
		{`615`, `614`, "seed"},
		{`250000.5`, `250000.500001`, "gain"},
		{`250000.5`, `"250000.5"`, "gain"},
		{`"zero": 0`, `"zero": 1e-300`, "zero"},
		{`true`, `false`, "held"},
		{`null`, `{}`, "none"},
		{`"none": null,`, ``, "none"},
		{`[1, 2]`, `null`, "rules[0].at"},
		{`[1, 2]`, `[1]`, "rules[0].at"},
		{`[1, 2]`, `[1, 2, 3]`, "rules[0].at"},
		{`[1, 2]`, `[2, 1]`, "rules[0].at[0] rules[0].at[1]"},
		{`"at"`, `"spill": 2, "at"`, "rules[0].spill"},
		{`, {"policy": "viability"}`, ``, "decisions"},
		{`"chance"}`, `"chance"}, {"policy": "cautious"}`, "decisions[1].policy"},
	} {
		if !strings.Contains(released, c.old) {
			t.Fatalf("no %s to replace", c.old)
		}
		differences, err := Diff([]byte(released), []byte(strings.Replace(released, c.old, c.new, 1)), Fields{"rules[].spill": true})
		check(t, err)
		if got := paths(differences); got != c.want {
			t.Errorf("with %s for %s, %q differs, want %q", c.new, c.old, got, c.want)
		}
	}
	if _, err := Diff([]byte(released), nil, nil); err == nil {
		t.Error("an empty answer passes")
	}
}

func TestPinsFillOnlyWhatIsLeftOut(t *testing.T) {
	release := Release{Pins: []Pin{{Field: "history.classes", From: "fit.classes", Where: "history"}, {Field: "method.search", Value: `"uzawa"`}}}
	for given, want := range map[string]string{
		`{"seed":18446744073709551615}`:                       `{"method":{"search":"uzawa"},"seed":18446744073709551615}`,
		`{"history":{},"method":{"search":"exact"}}`:          `{"history":{"classes":1},"method":{"search":"exact"}}`,
		`{"history":{"classes":3},"method":{"uzawa_step":2}}`: `{"history":{"classes":3},"method":{"search":"uzawa","uzawa_step":2}}`,
	} {
		pinned, err := release.Pinned([]byte(given), []byte(`{"fit": {"classes": 1}}`))
		check(t, err)
		if string(pinned) != want {
			t.Errorf("%s is pinned as %s, want %s", given, pinned, want)
		}
	}
}

func TestDeparturesExcuseOnlyWhatTheyName(t *testing.T) {
	release := Release{
		Pins:        []Pin{{Field: "method.search", Value: `"uzawa"`}},
		Corrections: []Correction{{Case: "lake", Field: "chance"}, {Case: "river", Field: "map"}},
	}
	differences, err := Diff(
		[]byte(`{"chance": {"gap": 1}, "chance_point": 1, "instance": {}}`),
		[]byte(`{"chance": {"gap": 2}, "chance_point": 2, "instance": {"method": {"search": "uzawa"}}}`), Fields{"instance.method": true})
	check(t, err)
	for name, want := range map[string]string{"lake": "chance_point", "pond": "chance.gap chance_point", "river": "chance.gap chance_point map"} {
		if got := paths(release.Unexcused(name, differences)); got != want {
			t.Errorf("%s is left with %q, want %q", name, got, want)
		}
	}
}

func TestALostFlagIsMissed(t *testing.T) {
	read := func(flags string) Fields {
		return CommandLine(func(command ...string) string {
			if len(command) == 0 {
				return "Commands:\n  token create <name> [flags]\n    Make a token.\n"
			}
			return "Flags:\n" + flags
		})
	}
	gone := Missing(read("  -o, --output=FILE  Write ($FOREBAY_OUTPUT).\n      --data=DIR  Read.\n"), read("      --output=FILE  Replaces --data.\n"))
	if want := []string{"token create $FOREBAY_OUTPUT", "token create --data", "token create -o"}; !slices.Equal(gone, want) {
		t.Errorf("%q are gone, want %q", gone, want)
	}
}

func TestADescriptionIsReadDownToItsFields(t *testing.T) {
	fields, err := APIFields([]byte(`{
		"paths": {"/runs": {"post": {
			"parameters": [{"name": "q"}],
			"requestBody": {"content": {"application/json": {"schema": {"properties": {"name": {}}}}}},
			"responses": {"200": {"content": {"application/json": {"schema": {"$ref": "#/components/schemas/Site"}}}}}}}},
		"components": {"schemas": {"Site": {"properties": {
			"below": {"$ref": "#/components/schemas/Site"}, "rows": {"items": {"properties": {"level": {}}}}}}}}}`))
	check(t, err)
	want := []string{"post /runs", "post /runs 200 .below", "post /runs 200 .rows", "post /runs 200 .rows[].level", "post /runs ?q", "post /runs body .name"}
	if got := slices.Sorted(maps.Keys(fields)); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
