package units

import (
	"math"
	"testing"
)

// The figures follow from the foot of 0.3048 m and the acre of 43,560 square feet.
func TestUSUnitsHaveTheirDefinedSizes(t *testing.T) {
	for kind, want := range map[Kind]float64{
		Volume: 0.00123348183754752, Level: 0.3048, Area: 0.0040468564224, Depth: 25.4, Flow: 0.028316846592,
		Yield: 810.7131937899125, PerVolume: 810.7131937899125, PerVolumeSquared: 657255.8825850402,
		Energy: 1, LargeEnergy: 1000, Power: 1, Time: 1, PerEnergy: 1,
	} {
		one := US.Read(kind, 1)
		if math.Abs(one.Value/want-1) > 1e-13 || math.Abs(US.Value(one)-1) > 1e-15 {
			t.Errorf("1 %s is held as %v, want %v", US.Symbol(kind), one.Value, want)
		}
	}
}

func TestAConversionAddsNoDigitsAndLosesNoneThatWereTyped(t *testing.T) {
	all := func(v float64) string { return Significant(v, 12) }
	for _, c := range [][2]string{
		{US.Write(Volume.Of(849.2), all), "688,460\u00a0af"},
		{US.Write(Volume.Of(80), all), "64,857\u00a0af"},
		{US.Write(US.Read(Volume, 24_322_365), all), "24,322,365\u00a0af"},
		{US.Write(Level.Of(775), all), "2,542.65\u00a0ft"},
		{US.Write(Level.Of(1074.42), all), "3,525\u00a0ft"},
		{US.Write(PerVolume.Of(900), all), "1.1101/af"},
		{US.Write(PerEnergy.Of(45.678912), all), "45.678912/MWh"},
		{Metric.Write(Volume.Of(849.23456), all), "849.23456\u00a0hm³"},
		{US.Fixed(Volume.Of(40), 1), "32,400"},
		{US.Fixed(Volume.Of(0.04), 4), "32.4"},
		{Metric.Fixed(Volume.Of(40), 1), "40.0"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestMessagesInUSUnits(t *testing.T) {
	for _, c := range []struct {
		message Message
		want    string
	}{
		{Messagef("Steps of %.4g, from %#g to %g.", Volume.Of(849.2), Level.Of(722), Level.Of(780)), "Steps of 688,500 af, from 2,368.77 to 2,559.06 ft."},
		{Messagef("%.10g is above %.10g.", US.Read(Volume, 64857.1), Volume.Of(80)), "64,857.1 af is above 64,857 af."},
		{Messagef("%.10g is below %.10g.", US.Read(Volume, 64857), Volume.Of(80)), "64,857 af is below 64,857.1 af."},
		{Messagef("%g, %g or %g", Volume.Of(0), Volume.Of(math.NaN()), Volume.Of(1e300)), "0 af, – af or 8.1071e+302 af"},
		{Recover("100% of 52.5 hm³ on the 2 hm³ grid"), "100% of 42,562 af on the 1,621.4 af grid"},
	} {
		if got := US.Word(c.message); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
