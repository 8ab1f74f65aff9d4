package form

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func parseFile(t testing.TB, path string) solver.Instance {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	in, err := study.Parse(content)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return in
}

// instancesIn reads the instances of a folder, by the name of their file.
func instancesIn(t testing.TB, folder string) map[string]solver.Instance {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(folder, "*.json"))
	instances := map[string]solver.Instance{}
	for _, path := range paths {
		if name := strings.TrimSuffix(filepath.Base(path), ".json"); name != "expected" {
			instances[name] = parseFile(t, path)
		}
	}
	if len(instances) == 0 {
		t.Fatalf("no instance in %s", folder)
	}
	return instances
}

func formOf(t testing.TB, in solver.Instance) *Form {
	t.Helper()
	f, err := FromInstance(in)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func instanceOf(t testing.TB, f *Form) solver.Instance {
	t.Helper()
	in, ok := f.Instance()
	if !ok {
		t.Fatalf("the form is refused: %v", f.View().Problems)
	}
	return in
}

func asJSON(t testing.TB, in solver.Instance) string {
	t.Helper()
	encoded, err := json.Marshal(in)
	if err != nil {
		t.Fatal(err)
	}
	return string(encoded)
}

func TestInstancesComeBackFromThePageUnchanged(t *testing.T) {
	instances := instancesIn(t, "testdata")
	maps.Copy(instances, instancesIn(t, casesFolder))
	for _, example := range study.Examples() {
		instances["example "+example.Slug] = example.Instance
	}
	instances["starter"] = starter()
	for name, in := range instances {
		t.Run(name, func(t *testing.T) {
			want := asJSON(t, in)
			// The second post is the one after an error or a change of layout.
			once := edit(t, formOf(t, in))
			for _, f := range []*Form{once, edit(t, once)} {
				if got := asJSON(t, instanceOf(t, f)); got != want {
					t.Fatalf("got  %s\nwant %s", got, want)
				}
			}
		})
	}
}

// With the test above, this fails when Instance gains a field that the form would drop.
func TestTheTestInstancesUseEveryField(t *testing.T) {
	used := map[string]bool{}
	for _, in := range instancesIn(t, "testdata") {
		markUsed(reflect.ValueOf(in), used)
	}
	for _, name := range slices.Sorted(maps.Keys(used)) {
		if !used[name] {
			t.Errorf("%s is set in no instance of testdata: give it a field in the form, and a value there", name)
		}
	}
}

// markUsed notes, for each field of each struct that v can hold, whether it has been seen with a value.
func markUsed(v reflect.Value, used map[string]bool) {
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			markUsed(v.Elem(), used)
		}
	case reflect.Slice:
		for i := range v.Len() {
			markUsed(v.Index(i), used)
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() && field.Tag.Get("json") != "-" {
				name := v.Type().Name() + "." + field.Name
				used[name] = used[name] || !value.IsZero()
				markUsed(value, used)
			}
		}
	}
}

func TestAPairWithNoWeightWeighsOne(t *testing.T) {
	in := starter()
	in.Stages[0].Law = solver.Law{Outcomes: []solver.Outcome{{Inflow: 1, Price: 2}, {Inflow: 3, Price: 4, Weight: new(5.0)}}}
	got := instanceOf(t, edit(t, formOf(t, in))).Stages[0].Outcomes
	if len(got) != 2 || *got[0].Weight != 1 || *got[1].Weight != 5 {
		t.Errorf("got %+v", got)
	}
}

func TestATableTooLargeToDrawIsRefused(t *testing.T) {
	_, err := FromInstance(solver.Instance{Stages: make([]solver.Stage, 365), Regimes: &solver.Regimes{Names: make([]string, 30)}})
	if err == nil || !strings.Contains(err.Error(), "forebay solve") {
		t.Errorf("got %v", err)
	}
}

const casesFolder = "../../../solver/testdata"
