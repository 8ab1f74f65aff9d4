package imports

import (
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

func TestImportsPointOneWay(t *testing.T) {
	source := os.DirFS("../../..")
	if f, err := readFile(source, "cmd/forebay/main.go"); err != nil || len(f.imports) == 0 {
		t.Fatalf("the module's own imports are not seen: %v", err)
	}
	faults, err := rules.Check(source)
	if err != nil {
		t.Fatal(err)
	}
	for _, fault := range faults {
		t.Errorf("%s (see cmd/internal/imports/rules.go)", fault)
	}
}

func TestEachRuleCanBeBroken(t *testing.T) {
	type files map[string]string
	for _, c := range []struct {
		files files
		want  string
	}{
		{files{"solver/a.go": `import "@solver/internal/mdp"`}, ""},
		{files{"solver/history/a.go": `import "@solver/history/internal/law"`}, ""},
		{files{"solver/a_test.go": `import "@solver/internal/literal"`}, ""},
		{files{"components/a.go": `import "@solver/history"; var r history.Reading`}, ""},
		{files{"components/deprecated.go": `import ("@web/uploads"; "@solver/study"); var _ = study.Parse`}, ""},
		{files{"components/internal/sample/a.go": `import "@solver/study"; var _ = study.Check`}, ""},

		{files{"solver/internal/attic/a.go": ``}, "solver/internal/attic has no row"},
		{files{"internal/a.go": ``}, "internal has no row"},
		{files{"solver/internal/mdp/a_arm64.go": `import "@solver/internal/value"`}, "not in a lower row"},
		{files{"solver/internal/law/a.go": `import "@solver/internal/grid"`}, "not in a lower row"},
		{files{"solver/study/a.go": `import "@components/format"`}, "not in a lower row"},
		{files{"solver/deprecated.go": `import "@web"`}, "not in a lower row"},
		{files{"components/chart/a.go": `import "@web/store"`}, "not in a lower row"},
		{files{"solver/internal/dual/a.go": `import "@solver/internal/plant"`}, "not on its list"},
		{files{"web/a.go": `import "@web/store/storetest"`}, "is for tests"},
		{files{"solver/study/a.go": `import "@solver/internal/literal"`}, "is for tests"},
		{files{"web/store/a.go": `import "@web/b"`, "web/b/deprecated.go": `import "@components/format"`}, "web/store > web/b > components/format"},
		{files{"web/jobs/a.go": `import "@components"`}, "web/jobs > components"},
		{files{"components/a.go": `import h "@solver/history"; var read = h.ReadLevels`}, "uses history.ReadLevels"},
		{files{"components/result/a.go": `import "@solver"; func f() { solver.Check(in) }`}, "uses solver.Check"},
		{files{"components/a.go": `import "@solver/study"; var _ = study.Parse`}, "uses study.Parse"},
		{files{"components/a.go": `import "@solver/study"; var _ = study.CheckWithin`}, "uses study.CheckWithin"},
		{files{"components/a.go": `import "@solver"; var _ = solver.Budget{}.Check`}, "uses solver.Budget"},
		{files{"components/result/a.go": `func (v View) f() { v.Report.Variant(change) }`}, "builds an instance with Variant"},
		{files{"components/a.go": `import "@solver/strictjson"; var _ = strictjson.Decode`}, "uses strictjson.Decode"},
	} {
		source := fstest.MapFS{}
		for name, code := range c.files {
			source[name] = &fstest.MapFile{Data: []byte("package p\n" + strings.ReplaceAll(code, "@", module+"/"))}
		}
		faults, err := rules.Check(source)
		if err != nil {
			t.Fatal(err)
		}
		if c.want == "" && len(faults) > 0 || c.want != "" && (len(faults) != 1 || !strings.Contains(faults[0], c.want)) {
			t.Errorf("%v gives %q, want %q", c.files, faults, c.want)
		}
	}
}
