package units

import (
	"encoding/json"
	"fmt"
	"strconv"
	"testing"
)

// withSystem adds a system whose volumes are a quarter of the metric ones, and whose levels are half.
func withSystem(t *testing.T) System {
	const small System = "small"
	systems[small] = map[Kind]unit{Volume: {"tubs", "bathtubs", 0.25}, Level: {"cb", "cubits", 0.5}, PerVolume: {"/tub", "per bathtub", 4}}
	t.Cleanup(func() { delete(systems, small) })
	return small
}

func TestAMessageIsWordedInTheReadersUnitsAfterStorage(t *testing.T) {
	small := withSystem(t)
	for _, c := range []struct {
		message       Message
		metric, other string
	}{
		{Messagef("%s (%.4g) is 100%% above %g.", "The lake", Volume.Of(52.2849), Level.Of(3)), "The lake (52.28 hm³) is 100% above 3 m.", "The lake (209.1 tubs) is 100% above 6 cb."},
		{Messagef("From %#g to %g, in %#s or %s.", Level.Of(1), Level.Of(2), Level, Volume), "From 1 to 2 m, in metres or hm³.", "From 2 to 4 cb, in cubits or tubs."},
		{Messagef("€%g and %v", PerVolume.Of(8), Power.Of(5)), "€8/hm³ and 5 MW", "€2/tub and 5 MW"},
		{Messagef("%s: %g", Messagef("50%% of %g", Volume.Of(1)), Level.Of(1)), "50% of 1 hm³: 1 m", "50% of 4 tubs: 2 cb"},
		{Messagef("%[2]g before %[1]g", Volume.Of(1), Level.Of(1)), "1 m before 1 hm³", "2 cb before 4 tubs"},
		{Messagef("%s holds %g", "Lake %g \ue000g 9%", Volume.Of(1)), "Lake %g \ue000g 9% holds 1 hm³", "Lake %g \ue000g 9% holds 4 tubs"},
		{Messagef("%g years", Kind("").Of(3)), "3 years", "3 years"},
		{Message{}, "", ""},
	} {
		data, err := json.Marshal(c.message)
		var stored Message
		if err == nil {
			err = json.Unmarshal(data, &stored)
		}
		if err != nil || stored.String() != c.metric || small.Word(stored) != c.other {
			t.Errorf("%s gives %q and %q (%v), want %q and %q", data, stored, small.Word(stored), err, c.metric, c.other)
		}
	}
}

func TestFiguresConvertWithTheirSymbols(t *testing.T) {
	small, digits := withSystem(t), func(v float64) string { return strconv.FormatFloat(v, 'f', 1, 64) }
	for _, c := range [][2]string{
		{Metric.Write(Volume.Of(50), digits), "50.0\u00a0hm³"},
		{small.Write(Volume.Of(50), digits), "200.0\u00a0tubs"},
		{Metric.Write(LargeEnergy.Of(2500), digits), "2.5\u00a0GWh"},
		{fmt.Sprintf("%g in %s", small.Read(Volume, 200), Volume), "50 hm³ in hm³"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
