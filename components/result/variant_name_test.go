package result

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

func TestASecondVariationKeepsTheFirstInTheName(t *testing.T) {
	v := viewOf(t, "three-stage")
	v.Name = "Lake · north arm"
	for _, step := range []struct {
		change study.Change
		want   string
	}{
		{study.Change{Probability: new(0.95)}, "95%"},
		{study.Change{Gain: new(25000.0)}, "95%, target €25,000"},
		{study.Change{Level: new(100.0)}, "100 hm³, 95%, target €25,000"},
		{study.Change{Probability: new(0.8), ShortfallCost: new(2000.0)}, "100 hm³, 80%, €2,000 per hm³ missed, target €25,000"},
		{study.Change{Odds: new(0.4), Weight: new(0.5), Step: new(25.0)}, "100 hm³, 80%, €2,000 per hm³ missed, balanced at 40%, cautious at 50%, target €25,000, step 25 hm³"},
		{study.Change{Level: new(50.0), Gain: new(3e6)}, "50 hm³, 80%, €2,000 per hm³ missed, balanced at 40%, cautious at 50%, target " + strings.ReplaceAll(v.money(3e6), "\u00a0", " ") + ", step 25 hm³"},
	} {
		if v.Name = v.VariantName(step.change); v.Name != "Lake · north arm · "+step.want {
			t.Fatalf("got %q, want %q", v.Name, step.want)
		}
	}
	v.Name, v.Units = "Lake · 775 m (890 hm³), 90%", units.US
	if got := v.VariantName(study.Change{Level: new(units.US.Read(units.Volume, 80000).Value)}); got != "Lake · 80,000 af, 90%" {
		t.Errorf("in other units, got %q", got)
	}
	v.Name = strings.Repeat("é", longestName-6) + " · 90%"
	if got := v.VariantName(study.Change{Gain: new(1000.0)}); utf8.RuneCountInString(got) != longestName || !strings.HasSuffix(got, "… · 90%, target €1,000") {
		t.Errorf("a long name becomes %q", got)
	}
}
