package study_test

import (
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

const lakeJSON = `{
  "name": "Lac d'été \"haut\"",
  "reservoir": {"capacity": 200, "initial": 200, "max_release": 150, "step": 50},
  "production": {"mwh_per_hm3": 1},
  "stages": [
    {"inflow": {"values": [0, 50, 100]}, "price": {"values": [50]}},
    {"outcomes": [{"inflow": 10, "price": -3.5, "weight": 0}, {"inflow": 60, "price": 80}]}
  ],
  "guarantees": [{"at": [1, 2], "min_storage": 150, "probability": 0.5}],
  "simulation": {"years": 1000, "seed": 18446744073709551615}
}`

func TestParseReadsEverySpellingAsTheStandardLibraryReadsTheCleanOne(t *testing.T) {
	var want solver.Instance
	if err := json.Unmarshal([]byte(lakeJSON), &want); err != nil {
		t.Fatal(err)
	}
	encode := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(lakeJSON)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for name, text := range map[string]string{
		"clean":               lakeJSON,
		"BOM":                 "\uFEFF" + lakeJSON,
		"CRLF":                strings.ReplaceAll(lakeJSON, "\n", "\r\n"),
		"UTF-16":              encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 without BOM":  encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-16, big-endian":  encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"Windows-1252":        encode(charmap.Windows1252),
		"whole floats":        strings.NewReplacer("[1, 2]", "[1.0, 2.0]", "1000", "1e3").Replace(lakeJSON),
		"null for an omitted": strings.Replace(lakeJSON, `"name"`, `"history": null, "currency": null, "name"`, 1),
	} {
		got, err := study.Parse([]byte(text))
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestParseNamesTheFieldOrLine(t *testing.T) {
	for _, c := range []struct{ old, new, field, message string }{
		{`"step"`, `"stpe"`, "reservoir.stpe", `Did you mean "step"?`},
		{`"min_storage"`, `"minStorage"`, "guarantees[0].minStorage", `Did you mean "min_storage"?`},
		{`"name"`, `"Name"`, "Name", `Did you mean "name"?`},
		{`"weight": 0`, `"colour": {"a": ["}"]}`, "stages[1].outcomes[0].colour", "inflow, price, weight"},
		{`"capacity": 200`, `"capacity": "200"`, "reservoir.capacity", `Expected a number, and found the text "200"`},
		{`"capacity": 200`, `"capacity": null`, "reservoir.capacity", "found null"},
		{`"capacity": 200`, `"capacity": 1e999`, "reservoir.capacity", "too large"},
		{`"initial": 200, `, ``, "reservoir.initial", "required"},
		{`, "probability": 0.5`, ``, "guarantees[0].probability", "required"},
		{`, "price": 80`, ``, "stages[1].outcomes[1].price", "required"},
		{`{"mwh_per_hm3": 1}`, `{}`, "production.mwh_per_hm3", "required"},
		{`"step": 50`, `"step": 50, "step": 25`, "reservoir.step", "twice"},
		{`[0, 50, 100]`, `[0, null, 100]`, "stages[0].inflow.values[1]", "found null"},
		{`[1, 2]`, `[1, 2.5]`, "guarantees[0].at[1]", "whole number"},
		{`[1, 2]`, `2`, "guarantees[0].at", "a list"},
		{`18446744073709551615`, `-1`, "simulation.seed", "0 or more"},
		{`"years": 1000`, `"years": 1e30`, "simulation.years", "too large"},
		{`"name"`, `"version": 7, "tides": 1, "name"`, "version", "Upgrade"},
		{`"step": 50}`, `"step": 50,}`, "", "Line 3, column 81: remove the comma"},
		{`0.5`, `0,5`, "", "Line 9, column 70: write numbers with a decimal point"},
		{`"production"`, `// the plant`, "", "Line 4, column 3: JSON has no comments"},
		{`"production"`, `'production'`, "", "double quotes"},
		{`-3.5`, `NaN`, "", "no NaN"},
		{"\n}", "", "", "Line 10, column 62: the JSON ends too early"},
		{"\n}", "}{}", "", "more text after the end"},
		{lakeJSON, " \n", "", "empty"},
		{lakeJSON, "date,flow\n", "", "not JSON"},
		{lakeJSON, "[1]", "", "Expected an object"},
		{lakeJSON, "null", "", "Expected an object"},
		{`[1, 2]`, strings.Repeat("[", 100_000), "", "nested more than 32"},
		{`[1, 2]`, "[" + strings.Repeat("{},", 600_000) + "{}]", "", "the limit is 500000"},
		{`[1, 2]`, "[" + strings.Repeat("1,", 2_000_000) + "1]", "", "the limit is 2000000"},
	} {
		_, err := study.Parse([]byte(strings.Replace(lakeJSON, c.old, c.new, 1)))
		var faults solver.FieldErrors
		if !errors.As(err, &faults) || len(faults) != 1 || faults[0].Field != c.field || !strings.Contains(faults[0].Message, c.message) {
			t.Errorf("with %.40q: got %v; want %s: %s", c.new, err, c.field, c.message)
		}
	}
}

func TestParseListsSeveralFaultsButNotThousands(t *testing.T) {
	_, err := study.Parse([]byte(strings.Replace(lakeJSON, "[50]", "["+strings.Repeat("null,", 999)+"null]", 1)))
	var faults solver.FieldErrors
	if !errors.As(err, &faults) || len(faults) != 21 || faults[20].Message != "And 980 more." {
		t.Errorf("got %v", err)
	}
}
