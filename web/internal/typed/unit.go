package typed

import (
	"regexp"
	"strings"

	"github.com/forebay-hydro/forebay/solver/units"
)

// unit is size × 10^power of the unit in which its kind is held. The power is kept apart, since
// moving a decimal point is exact.
type unit struct {
	kind  units.Kind
	size  float64
	power int
	// customary units come from where a comma groups thousands.
	customary bool
}

const (
	foot      = 0.3048
	cubicFoot = foot * foot * foot
	acre      = 43560 * foot * foot
	day       = 86400
)

// spellings are folded: in lower case, with plain digits, and with no spaces, dots or hyphens.
var spellings = func() map[string]unit {
	all := map[string]unit{}
	add := func(u unit, names string) {
		for name := range strings.FieldsSeq(names) {
			all[name] = u
		}
	}
	metric := func(kind units.Kind, power int, names string) { add(unit{kind, 1, power, false}, names) }
	customary := func(kind units.Kind, size float64, power int, names string) {
		add(unit{kind, size, power, true}, names)
	}

	metric(units.Volume, -9, "l litre liter")
	metric(units.Volume, -6, "m3 cubicmetre cubicmeter")
	metric(units.Volume, -3, "dam3 ml megalitre megaliter")
	metric(units.Volume, 0, "hm3 mm3 mcm gl gigalitre gigaliter cubichectometre cubichectometer")
	metric(units.Volume, 3, "km3 bcm cubickilometre cubickilometer")
	customary(units.Volume, cubicFoot, -6, "ft3 cuft cubicfoot cubicfeet")
	customary(units.Volume, acre*foot, -6, "af acft acreft acrefoot acrefeet")
	customary(units.Volume, acre*foot, -3, "taf kaf")
	customary(units.Volume, acre*foot, 0, "maf")

	metric(units.Level, 0, "m metre meter masl mamsl")
	customary(units.Level, foot, 0, "ft foot feet ' ftmsl ftasl ftamsl")

	metric(units.Area, -6, "m2 squaremetre squaremeter")
	metric(units.Area, -2, "ha hectare")
	metric(units.Area, 0, "km2 sqkm squarekilometre squarekilometer")
	customary(units.Area, acre, -6, "ac acre")
	customary(units.Area, 640*acre, -6, "mi2 sqmi squaremile")

	metric(units.Depth, 0, "mm millimetre millimeter")
	metric(units.Depth, 1, "cm centimetre centimeter")
	customary(units.Depth, 25.4, 0, `in inch inches "`)

	metric(units.Flow, 0, "cms cumec")
	customary(units.Flow, cubicFoot, 0, "cfs cusec")
	customary(units.Flow, cubicFoot, 3, "kcfs")
	customary(units.Flow, 3785.411784/day, 0, "mgd")

	for i, prefix := range []string{"kilo", "mega", "giga", "tera"} {
		metric(units.Energy, 3*i-3, prefix[:1]+"wh "+prefix+"watthour")
		metric(units.Power, 3*i-3, prefix[:1]+"w "+prefix+"watt")
	}
	metric(units.Time, 0, "h hr hour")
	return all
}()

// seconds has no month, whose length varies.
var seconds = map[string]float64{
	"s": 1, "sec": 1, "second": 1, "h": 3600, "hr": 3600, "hour": 3600, "d": day, "day": day,
	"wk": 7 * day, "week": 7 * day, "y": 365.25 * day, "yr": 365.25 * day, "year": 365.25 * day,
}

var (
	perWord    = regexp.MustCompile(`(^|\s)(per|an?)\s`)
	folding    = strings.NewReplacer("³", "3", "²", "2", "^", "", "’", "'", "′", "'", "”", `"`, "″", `"`, ".", "", "-", "", "‑", "")
	multiplier = map[string]int{"thousand": 3, "million": 6, "mio": 6, "billion": 9}
)

func fold(text string) string {
	text = strings.Join(strings.Fields(strings.ToLower(text)), " ")
	return strings.ReplaceAll(folding.Replace(perWord.ReplaceAllString(text, "/")), " ", "")
}

// plainUnit looks up a folded unit that is no ratio.
func plainUnit(name string) (unit, bool) {
	power := 0
	for word, p := range multiplier {
		if rest, found := strings.CutPrefix(name, word); found {
			name, power = rest, p
			break
		}
	}
	u, known := spellings[name]
	if !known && len(name) > len("kms") {
		u, known = spellings[strings.TrimSuffix(name, "s")]
	}
	u.power += power
	return u, known
}

// unitOf reads a unit, or the ratio of two. Money is a currency's sign, the given code, or left out.
func unitOf(text, currency string) (unit, bool) {
	above, below, isRatio := strings.Cut(fold(text), "/")
	top, known := plainUnit(above)
	if !isRatio {
		return top, known
	}
	if length := seconds[below]; length > 0 && top.kind == units.Volume {
		return unit{units.Flow, top.size / length, top.power + 6, top.customary}, true
	}
	isMoney := above == "" || above == fold(currency) || above == "$" || above == "€" || above == "£"
	bottom, _ := plainUnit(below)
	if base, squared := strings.CutSuffix(below, "2"); squared && isMoney {
		root, _ := plainUnit(strings.Trim(base, "()"))
		return unit{units.PerVolumeSquared, 1 / (root.size * root.size), -2 * root.power, root.customary}, root.kind == units.Volume
	}
	switch {
	case top.kind == units.Energy && bottom.kind == units.Volume:
		return unit{units.Yield, 1 / bottom.size, top.power - bottom.power, bottom.customary}, true
	case isMoney && bottom.kind == units.Volume:
		return unit{units.PerVolume, 1 / bottom.size, -bottom.power, bottom.customary}, true
	case isMoney && bottom.kind == units.Energy:
		return unit{units.PerEnergy, 1, -bottom.power, false}, true
	}
	return unit{}, false
}
