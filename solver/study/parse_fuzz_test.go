package study_test

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// FuzzInstance holds that any bytes are either refused with a named fault, or are an instance that
// can be stored, read again and solved to a report that can be stored too.
func FuzzInstance(f *testing.F) {
	f.Add([]byte(lakeJSON))
	f.Add([]byte("\xff\xfe{\x00}\x00"))
	cases, _ := filepath.Glob("../testdata/*.json")
	everyField, _ := filepath.Glob("../../web/internal/form/testdata/*.json")
	for _, name := range append(cases, everyField...) {
		// Small seeds keep the mutations on what matters.
		if text, err := os.ReadFile(name); err == nil && len(text) < 3000 {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		instance, err := study.Parse(data)
		var checked *study.Study
		if err == nil {
			survivesStorage(t, instance)
			instance.Simulation.Years = new(50)
			checked, err = study.Check(instance)
		}
		if err != nil {
			var faults solver.FieldErrors
			if !errors.As(err, &faults) || faults[0].Message == "" {
				t.Fatalf("the error %q names no fault", err)
			}
			return
		}
		if checked.Estimate().Seconds > 0.05 {
			return
		}
		report, err := checked.Run(t.Context(), study.Options{})
		if err != nil {
			t.Fatalf("an instance that passed the check fails: %v", err)
		}
		if _, err := json.Marshal(report); err != nil {
			t.Fatal(err)
		}
	})
}

func survivesStorage(t *testing.T, instance solver.Instance) {
	stored, err := json.Marshal(instance)
	if err != nil {
		t.Fatal(err)
	}
	var plain solver.Instance
	if err := json.Unmarshal(stored, &plain); err != nil {
		t.Fatal(err)
	}
	if strict, err := study.Parse(stored); err != nil || !reflect.DeepEqual(strict, plain) {
		t.Fatalf("%s is read as %+v, %v; encoding/json reads %+v", stored, strict, err, plain)
	}
}
