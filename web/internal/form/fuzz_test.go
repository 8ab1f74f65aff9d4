package form

import (
	"errors"
	"maps"
	"net/url"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// soundPosts returns small forms that between them use every field.
func soundPosts(t testing.TB) []url.Values {
	short := starter()
	short.Stages, short.Guarantees[0].At = short.Stages[:2], []int{2}
	posts := []url.Values{posted(t, formOf(t, short))}
	for _, name := range []string{"regimes", "history", "plant", "outlook", "season", "flows", "valley"} {
		posts = append(posts, posted(t, formOf(t, parseFile(t, "testdata/"+name+".json"))))
	}
	return posts
}

// namesInUse lists the fields that count, with only the first two cells of each row of periods.
func namesInUse(values url.Values) (names []string) {
	f := FromValues(values)
	f.walk(layout(f.emptyDraft()), func(parent *group, fld *field) {
		if fld.name != "" && (parent.cells == nil || fld == &parent.fields[0] || fld == &parent.fields[1]) {
			names = append(names, fld.name)
		}
	})
	return names
}

// checkPost holds for any post: the form can be laid out, a refusal says why, and a study that is
// accepted comes back the same from "edit and run again".
func checkPost(t *testing.T, values url.Values) {
	t.Helper()
	f := FromValues(values)
	if periods, regimes := f.tableSize(); periods*max(regimes, 1) > 60 {
		return // a long table only slows the search
	}
	for _, figure := range f.Charts() {
		figure.Table().CSV()
	}
	in, ok := f.Instance()
	if ok {
		_, err := study.Check(in)
		faults, _ := errors.AsType[solver.FieldErrors](err)
		f.Reject(faults)
		ok = err == nil
	}
	if problems := f.View().Problems; ok != (len(problems) == 0) {
		t.Fatalf("accepted is %v, with the problems %v", ok, problems)
	}
	if !ok {
		return
	}
	if got, want := asJSON(t, instanceOf(t, FromValues(formOf(t, in).values))), asJSON(t, in); got != want {
		t.Fatalf("got  %s\nwant %s", got, want)
	}
}

func TestAnyFieldSurvivesAwkwardText(t *testing.T) {
	done := map[string]bool{}
	for _, post := range soundPosts(t) {
		for _, name := range namesInUse(post) {
			if done[name] {
				continue
			}
			done[name] = true
			for _, text := range []string{"", "-0", "1e308", "5e-324", "\x00;"} {
				values := maps.Clone(post)
				values.Set(name, text)
				t.Run(name+"="+text, func(t *testing.T) { checkPost(t, values) })
			}
		}
	}
}

// FuzzForm types text into one field of a sound form, and overlays any other names and values.
func FuzzForm(f *testing.F) {
	starts := soundPosts(f)
	var names [][]string
	for _, start := range starts {
		names = append(names, namesInUse(start))
	}
	for start := range starts {
		for _, changes := range []string{
			"", "reservoir.capacity=1,200&decimal_mark=comma", "stages.count=3&regimes.count=2", "guarantees[0].probability=9 in 10",
			"paste.inflow=Year\tJan\tFeb\n1999\t1,5\t2\n2000\t-\t3&paste.layout=columns", "source=records&calendar=52 7&history.start_month=3",
			"stages.weighted=on&stages[0].paired=on&stages[0].inflow.weights=1e308 0", "history.exclude_price_years=2020-2022",
			"levels.source=table&levels.rows=Level (ft),Volume (af)%0a1,0%0a9,9e6&reservoir.initial=1 m&reservoir.capacities[1]=2 m",
			"demands[2].on=on&demands[2].unit=m3/s&demands[2].volumes=0,1&demands[2].rank=1&calendar=12 3&production.price_blocks=1",
			`source=records&calendar=0 0&memory={"rows":{"stages[5].label":"x"},"originals":{"reservoir.capacities":{"calendar":"52 3","texts":["","1"]}}}`,
			"now.on=on&now.stage=&now.date=29 Feb 2028&now.recent_inflows=1e308;2&calendar=52 40&forecast.given=season&forecast.season.from=103&forecast.season.to=0",
			`now.on=on&now.stage=1&now.carried={"moment":{"calendar":"0 0","stage":1},"past":[{"stage":9}]}&forecast={"traces":[[1],[]],"step":"x"}&forecast.rest={}`,
			`units=us&reservoir.max_release=9 cfs&reservoir.max_levels=1 Apr 1e9&rounded={"volume":[[1e308,1],[10,-1]],"x":[[1,2]]}`,
			"units=metric&calendar=52 3 us&demands[0].on=on&demands[0].volumes[3]=1 maf&demands[0].volumes=5 cfs&levels.source=table&levels.rows=1 ft%3bx",
			"name=%00%ff%0d&stages[1].label=%0a&guarantees[0].at=2&guarantees[0].at=0",
		} {
			f.Add(uint8(start), uint16(0), "", changes)
		}
	}
	f.Fuzz(func(t *testing.T, start uint8, field uint16, text, changes string) {
		which := int(start) % len(starts)
		values := maps.Clone(starts[which])
		values.Set(names[which][int(field)%len(names[which])], text)
		changed, _ := url.ParseQuery(changes) // the pairs that can be read are enough
		maps.Copy(values, changed)
		checkPost(t, values)
	})
}
