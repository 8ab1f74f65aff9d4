package pasted

import (
	"fmt"
	"math"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

func TestTheFormsMarkSettlesOnlyWhatIsUnclear(t *testing.T) {
	for _, c := range []struct {
		text string
		mark typed.Mark
		want string
	}{
		{"1,200\t2", typed.Point, "[[1200] [2]]"}, {"1,200\t2", typed.Comma, "[[1.2] [2]]"},
		{"1.200\t2.500", typed.Comma, "[[1200] [2500]]"}, {"1.200\t2.5", typed.Comma, "[[1.2] [2.5]]"},
	} {
		if got, err := Block(c.text, []string{"A", "B"}, history.Inflow, c.mark, nil); err != nil || fmt.Sprint(got.Values) != c.want {
			t.Errorf("%q with a decimal %s: %+v, %v; want %s", c.text, c.mark, got, err, c.want)
		}
	}
}

// FuzzPaste checks that any text gives a sentence, or else finite values for every period, or a
// level table that reads back.
func FuzzPaste(f *testing.F) {
	months := strings.Fields("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec")
	tables := [][]string{months[:3], months, slices.Concat(months[9:], months[:9]), {"Dry", "Dry", "Wet", "Wet"}, {"W1", "W52"}, {"1"}}
	kinds := []history.Kind{history.Inflow, history.Price, ""}
	given := []url.Values{nil, {"periods": {"rows"}}, {"periods": {"columns"}, "decimal": {"comma"}}, {"first-month": {"10"}, "unit": {"m3/s"}}}
	for _, seed := range []string{
		"Year\tJan\tFeb\tMar\n1999\t1,5\t-\t3\n2000\t4\t5\t6", "1;2\n3;4\n5;6", "m,hm3\n1,0\n\"2\",5", "(m³/s)\n1 2 3 6\nTotal",
		"WY\tO\tN\tD\tJ\tF\tM\tA\tM\tJ\tJ\tA\tS\n1999/00\t1\t2\t3\t4\t5\t6\t7\t8\t9\t1\t2\t3", "1;2;3;4;5;6;7;8;9;10;11;12\n2;2;2;2;2;2;2;2;2;2;2;-999",
		"cfs,Q\n2020-01,1\n2020-02,2\n2020-03,3\n2021-01,4", "\tW1\tW52\nct/kWh\t1e3\t0", "1\t0\t2\n3\t4\t5", "1\t-2\t3", "1\t2x\t3",
		"2001;1;2;3;4;5;6;7;8;9;1;2;3\n2002;5;6;7;8;9;8;7;6;0;0;0;0",
	} {
		for setting := range uint8(len(tables) * len(kinds) * len(given)) {
			if setting%7 < 2 {
				f.Add(seed, setting)
			}
		}
	}
	f.Fuzz(func(t *testing.T, text string, setting uint8) {
		if len(text) > 400 {
			t.Skip("a longer text has no other shape")
		}
		n := int(setting)
		labels, kind := tables[n%len(tables)], kinds[n/len(tables)%len(kinds)]
		paste, err := Block(text, labels, kind, typed.Unknown, given[n/len(tables)/len(kinds)%len(given)])
		if err != nil && !strings.HasSuffix(err.Error(), ".") {
			t.Fatalf("the error is %q", err)
		}
		if told := fmt.Sprint(paste, err); strings.Contains(told, " among the ") && !strings.Contains(text, "among") {
			t.Fatalf("the advice is for an upload: %s", told)
		}
		if err == nil && (len(paste.Values) != len(labels) || slices.ContainsFunc(paste.Values, func(list []float64) bool {
			return len(list) == 0 || slices.ContainsFunc(list, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
		})) {
			t.Fatalf("got %v", paste.Values)
		}
		if table, _, err := Levels(text, typed.Reader{Mark: typed.Unknown}, nil); err == nil {
			if again, _, err := Levels(FormatLevels(table, units.Metric.Value), typed.Reader{}, nil); err != nil || !slices.Equal(again, table) {
				t.Fatalf("%v is read back as %v, %v", table, again, err)
			}
		}
	})
}
