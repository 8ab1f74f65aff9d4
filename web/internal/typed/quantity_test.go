package typed

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

var everyKind = []units.Kind{
	units.Volume, units.Level, units.Area, units.Depth, units.Flow, units.Energy, units.Power, units.Time,
	units.Yield, units.PerVolume, units.PerVolumeSquared, units.PerEnergy,
}

// The figures are from the definitions: an acre-foot is 1,233.48183754752 m³, and a cubic foot 28.316846592 litres.
func TestAQuantityIsReadInTheUnitThatWasTyped(t *testing.T) {
	for _, c := range []struct {
		want  units.Quantity
		texts string
	}{
		{units.Level.Of(1074.42), "3525 ft|3525'|3525’|3,525 feet|3 525 ft.|3525FT|1074.42 m|1074,42m|1074.42 metres|3525\u00a0ft"},
		{units.Level.Of(-3), "-3 m|−3 m"},
		{units.Volume.Of(29973.608652405), "24.3 maf|24,300,000 af|24300 TAF|24,300 kaf|24.3 million acre-feet|2.43e7 ac-ft|24 300 000 acre feet"},
		{units.Volume.Of(850), "850|850 hm3|850 hm³|850 Mm³|850 GL|0.85 km3|850 000 ML|850 million m3|8.5e8 m^3|8.5e2|850 MCM"},
		{units.Flow.Of(33.9802159104), "1,200 cfs|1.2 kcfs|1200 ft³/s|1200 cubic feet per second"},
		{units.Flow.Of(35), "35 m3/s|35 m³/s|35 cumecs|35000 l/s|3.0240 hm3 a day"},
		{units.Flow.Of(1233.48183754752 / 86400), "1 af/day|7 acre-feet per week|365.25 af/yr"},
		{units.Area.Of(4.0468564224), "1,000 acres|404.68564224 ha|4.0468564224 km²|1.5625 sq mi"},
		{units.Depth.Of(152.4), `6 in|6"|6 inches|152.4 mm|15.24 cm`},
		{units.Energy.Of(2500), "2.5 GWh|2500 MWh|2 500 000 kWh"},
		{units.Power.Of(1320), "1320 MW|1.32 GW|1320 megawatts"},
		{units.Time.Of(400), "400 h|400 hours"},
		{units.Yield.Of(290), "290 MWh/hm³|0.29 kWh/m3|0.29 GWh per hm3|357.7097328887808 kWh/af"},
		{units.PerVolume.Of(1 / 1233.48183754752e-6), "1/af|$1/af|1 $/af|1 USD per acre-foot|1000/taf"},
		{units.PerVolumeSquared.Of(2), "2/(hm³)²|2 $/(hm3)^2"},
		{units.PerEnergy.Of(45), "45 $/MWh|0.045 $/kWh"},
	} {
		for text := range strings.SplitSeq(c.texts, "|") {
			got, err := Reader{Currency: "USD"}.Quantity(text, everyKind...)
			if err != nil || got.Kind != c.want.Kind || math.Abs(got.Value/c.want.Value-1) > 1e-11 {
				t.Errorf("%s: got %v (%v), want %v", text, got, err, c.want)
			}
		}
	}
	if got, _ := (Reader{}).Quantity("3525 ft", units.Level); got.Value != 1074.42 {
		t.Errorf("3525 ft is %v", got)
	}
}

func TestAWrongUnitSaysWhatTheFieldTakes(t *testing.T) {
	for text, want := range map[string]string{
		"35 cfs":       "“35 cfs” is a flow. Enter a volume in hm³ or a level in m.",
		"35 buckets":   "“buckets” is not a unit that is known here. Enter a volume in hm³ or a level in m.",
		"35 hm3/month": "“hm3/month” is not a unit",
		"5 c/kWh":      "“c/kWh” is not a unit",
		"ft":           "“ft” is not a number.",
		"1,200 m":      "“1,200” can be read two ways.",
		"1..2 ft":      "“1..2” is not a number.",
		"1e308 km3":    "“1e308 km3” is too large.",
	} {
		if _, err := (Reader{}).Quantity(text, units.Volume, units.Level); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestAListTakesAUnitForEachOrOneForAll(t *testing.T) {
	for text, want := range map[string][]float64{
		"1; 2; 3 km3": {1000, 2000, 3000}, "1 2 3 km3": {1000, 2000, 3000}, "1 km3; 2; 3 GL": {1000, 2, 3}, "1 km3, 2 km3": {1000, 2000},
		"1,5; 1,250 km3": {1500, 1250}, "1e3; 2e3": {1000, 2000}, "1 2": {1, 2}, "1 km3 2 km3": nil, "1; 2 ft": nil, "1 200 km3": nil,
	} {
		all, err := Reader{}.Quantities(text, units.Volume)
		var got []float64
		for _, q := range all {
			got = append(got, q.Value)
		}
		if !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%s: got %v (%v), want %v", text, got, err, want)
		}
	}
}

func TestLevelsByDateAreReadHoweverTheyWereCopied(t *testing.T) {
	want := []solver.DatedLevel{{Month: 4, Day: 1, Level: 1074.42}, {Month: 9, Day: 15, Level: 1097.28}}
	for _, text := range []string{
		"1 Apr 3525 ft; 15 Sep 3600 ft", "April 1st: 3,525'\r\nSept. 15 = 1097.28", "Date\tElevation, feet\n1-Apr\t3525\n15-Sep\t3,600\n",
		"Date; Level (ft); 1 Apr; 3525; 15 Sep; 3600", `"2027-04-01","1074,42"` + "\n" + `"2027-09-15","1097,28"`,
	} {
		if got, err := (Reader{}).DatedLevels(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"3525", "Apr 3525", "4/1 3525", "1 Apr 3525; 3600", "1 Apr 5 maf", "2027-13-01 5", "Date"} {
		if got, err := (Reader{}).DatedLevels(text); err == nil {
			t.Errorf("%q gives %v", text, got)
		}
	}
}

func TestADepthMayBeInFeet(t *testing.T) {
	if got, err := inDollars.Quantity("0.5 ft", units.Depth); got != units.Depth.Of(152.4) {
		t.Errorf("got %v (%v)", got, err)
	}
	if _, err := inDollars.Quantity("5 af", units.Depth); err == nil || !strings.HasSuffix(err.Error(), "Enter a depth in inches.") {
		t.Errorf("got %v", err)
	}
}
