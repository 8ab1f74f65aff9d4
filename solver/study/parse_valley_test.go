package study_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver/study"
)

func TestABranchIsToldFromTheNextLinkThroughJSON(t *testing.T) {
	// A plant without storage needs no initial storage, and a curve no yield.
	const plant = `"reservoir": {"capacity": 0}, "production": {"curve": [{"release": 1, "mwh": 1}]}`
	data := fmt.Appendf(nil, `{%[1]s, "sites": [{%[1]s, "from": []}, {%[1]s}, {%[1]s, "from": null}, {%[1]s, "from": ["main"]}]}`, plant)
	for range 2 {
		in, err := study.Parse(data)
		if err != nil {
			t.Fatal(err)
		}
		if in = in.Clone(); !slices.Equal(in.Below(), []int{4, 2, 3, -1, -1}) {
			t.Errorf("%s flows into %v", data, in.Below())
		}
		if data, err = json.Marshal(in); err != nil {
			t.Fatal(err)
		}
	}
}
