package change

import (
	"math"
	"math/rand/v2"
	"testing"
)

// nile is the yearly flow at Aswan from 1871 to 1970, in 10⁸ m³ (Cobb, 1978). It fell after 1898.
var nile = []float64{
	1120, 1160, 963, 1210, 1160, 1160, 813, 1230, 1370, 1140, 995, 935, 1110, 994, 1020, 960, 1180, 799, 958, 1140,
	1100, 1210, 1150, 1250, 1260, 1220, 1030, 1100, 774, 840, 874, 694, 940, 833, 701, 916, 692, 1020, 1050, 969,
	831, 726, 456, 824, 702, 1120, 1100, 832, 764, 821, 768, 845, 864, 862, 698, 845, 744, 796, 1040, 759,
	781, 865, 845, 944, 984, 897, 822, 1010, 771, 676, 649, 846, 812, 742, 801, 1040, 860, 874, 848, 890,
	744, 749, 838, 1050, 918, 986, 797, 923, 975, 815, 1020, 906, 901, 1170, 912, 746, 919, 718, 714, 740,
}

func yearsFrom(first, n int) []int {
	years := make([]int, n)
	for i := range years {
		years[i] = first + i
	}
	return years
}

// The wanted values are from pyMannKendall's original_test, and from SciPy's mannwhitneyu at every cut.
func TestTheNileGivesItsKnownStatistics(t *testing.T) {
	years := yearsFrom(1871, len(nile))
	s, variance := mannKendall(nile)
	c, found := Find(years, nile)
	if !found || years[c.Shift] != 1899 {
		t.Errorf("found %+v, %v", c, found)
	}
	for name, pair := range map[string][2]float64{
		"Kendall's S": {s, -1387}, "its variance": {variance, 112728.33}, "its p-value": {trendChance(nile, 1), 3.6583e-5},
		"Sen's slope": {senSlope(years, nile), -2.6},
		"Pettitt's K": {pettitt(nile), 1617}, "the p-value of K": {shiftChance(nile, 1), 3.5910e-7},
		"the ratio of the means": {c.After / c.Before, 849.9722 / 1097.75},
	} {
		if math.Abs(pair[0]/pair[1]-1) > 1e-4 {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
}

// tally draws log-normal AR(1) records, whose years vary by 25% around a mean that is a function of the
// share of the record gone by. It returns the shares of them in which a change is found, and a shift.
func tally(n int, persistence float64, mean func(float64) float64) (changes, shifts float64) {
	const records = 500
	random, years, totals := rand.New(rand.NewPCG(1, uint64(n))), yearsFrom(1901, n), make([]float64, n)
	for range records {
		z := random.NormFloat64()
		for i := range totals {
			z = persistence*z + math.Sqrt(1-persistence*persistence)*random.NormFloat64()
			totals[i] = mean((float64(i)+0.5)/float64(n)) * math.Exp(0.25*z)
		}
		if c, found := Find(years, totals); found {
			changes, shifts = changes+1, shifts+float64(min(c.Shift, 1))
		}
	}
	return changes / records, shifts / records
}

func TestSteadyRiversSeldomRaiseAnAlarm(t *testing.T) {
	for _, n := range []int{20, 30, 60, 100} {
		for _, c := range []struct{ persistence, most float64 }{{0, 0.03}, {0.2, 0.04}, {0.4, 0.05}, {0.6, 0.07}, {0.8, 0.12}} {
			alarms, _ := tally(n, c.persistence, func(float64) float64 { return 1 })
			if t.Logf("%d years, persistence %.1f: %.1f%%", n, c.persistence, 100*alarms); alarms > c.most {
				t.Errorf("that is over %.1f%%", 100*c.most)
			}
		}
	}
}

func TestPlantedChangesAreFoundAndToldApart(t *testing.T) {
	for _, c := range []struct {
		n           int
		shift, fall float64
		least       float64
	}{
		{30, 0.3, 0, 0.35}, {60, 0.2, 0, 0.35}, {60, 0.3, 0, 0.8}, {100, 0.3, 0, 0.95},
		{30, 0, 0.4, 0.35}, {60, 0, 0.4, 0.75}, {100, 0, 0.4, 0.95},
	} {
		found, right := tally(c.n, 0.2, func(gone float64) float64 { return 1 - c.shift*math.Round(gone) - c.fall*gone })
		if c.shift == 0 {
			right = found - right
		}
		t.Logf("%d years, shift %.1f, trend %.1f: %.0f%% found, %.0f%% of them named rightly", c.n, c.shift, c.fall, 100*found, 100*right/found)
		if found < c.least || right < found/2 {
			t.Errorf("want %.0f%%, and most of them", 100*c.least)
		}
	}
}

func TestWhatIsNoChange(t *testing.T) {
	for name, c := range map[string]struct {
		n     int
		total func(i int) float64
	}{
		"no water":               {50, func(int) float64 { return 0 }},
		"the same every year":    {50, func(int) float64 { return 7 }},
		"a sure but small trend": {50, func(i int) float64 { return 100 + 0.15*float64(i) + float64(i%2) }},
		"a sure but small shift": {50, func(i int) float64 { return 100 + 8*float64(i/25) + float64(i%2) }},
		"one flood at the end":   {50, func(i int) float64 { return 100 + float64(i%3) + 1e6*float64(i/49) }},
		"too few years":          {19, func(i int) float64 { return 100 + 50*float64(i/10) + float64(i%2) }},
	} {
		totals := make([]float64, c.n)
		for i := range totals {
			totals[i] = c.total(i)
		}
		if change, found := Find(yearsFrom(1901, c.n), totals); found {
			t.Errorf("%s: found %+v", name, change)
		}
	}
}
