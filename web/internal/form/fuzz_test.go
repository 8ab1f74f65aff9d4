package form

import (
	"maps"
	"net/url"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// FuzzForm changes some controls of a sound form. Whatever they hold, the page can be drawn, a
// refusal says why, and a study that is accepted comes back the same from "edit and run again".
func FuzzForm(f *testing.F) {
	short := starter()
	short.Stages, short.Guarantees[0].At = short.Stages[:2], []int{2}
	starts := []url.Values{posted(f, formOf(f, short))}
	for _, name := range []string{"regimes", "history", "plant"} {
		starts = append(starts, posted(f, formOf(f, parseFile(f, "testdata/"+name+".json"))))
	}
	for start := range starts {
		for _, changes := range []string{
			"", "reservoir.capacity=1,200&decimal_mark=comma", "stages.count=3&regimes.count=2", "guarantees[0].probability=9 in 10",
			"paste.inflow=Year\tJan\tFeb\n1999\t1,5\t2\n2000\t-\t3&paste.layout=columns", "source=records&calendar=52 7&history.start_month=3",
			"stages.weighted=on&stages[0].paired=on&stages[0].inflow.weights=1e308 0", "history.exclude_price_years=2020-2022",
			"levels.source=table&levels.rows=Level (ft),Volume (af)%0a1,0%0a9,9e6&reservoir.initial=1 m&reservoir.capacities[1]=2 m",
			"demands[2].on=on&demands[2].unit=m3/s&demands[2].volumes=0,1&demands[2].rank=1&calendar=12 3&production.price_blocks=1",
			"name=%00%ff%0d&stages[1].label=%0a&guarantees[0].at=2&guarantees[0].at=0",
		} {
			f.Add(uint8(start), changes)
		}
	}
	f.Fuzz(func(t *testing.T, start uint8, changes string) {
		values := maps.Clone(starts[int(start)%len(starts)])
		changed, _ := url.ParseQuery(changes) // the pairs that can be read are enough
		maps.Copy(values, changed)
		form := FromValues(values)
		if periods, regimes := form.tableSize(); periods*max(regimes, 1) > 60 {
			t.Skip("a long table only slows the search")
		}
		for _, figure := range form.Charts() {
			figure.Table().CSV()
		}
		in, ok := form.Instance()
		if ok {
			if _, err := study.Check(in); err != nil {
				form.Reject(err.(solver.FieldErrors)) //nolint:errorlint // any other error is a finding
				ok = false
			}
		}
		posted(t, form)
		if problems := form.View().Problems; ok != (len(problems) == 0) {
			t.Fatalf("accepted is %v, with the problems %v", ok, problems)
		}
		if ok {
			if got, want := asJSON(t, instanceOf(t, edit(t, formOf(t, in)))), asJSON(t, in); got != want {
				t.Fatalf("got  %s\nwant %s", got, want)
			}
		}
	})
}
