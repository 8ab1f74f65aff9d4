package units

// US is the customary system of the United States: acre-feet, feet, acres, inches and cfs.
const US System = "us"

// The international foot, and what follows from it, in the units in which their kinds are held.
const (
	foot      = 0.3048
	inch      = 25.4
	cubicFoot = foot * foot * foot
	acre      = 43560 * foot * foot / 1e6
	acreFoot  = acre * foot
)

var usUnits = map[Kind]unit{
	Volume:           {"af", "acre-feet", acreFoot},
	Level:            {"ft", "feet", foot},
	Area:             {"acres", "acres", acre},
	Depth:            {"in", "inches", inch},
	Flow:             {"cfs", "cubic feet a second", cubicFoot},
	Yield:            {"MWh/af", "megawatt-hours per acre-foot", 1 / acreFoot},
	PerVolume:        {"/af", "per acre-foot", 1 / acreFoot},
	PerVolumeSquared: {"/af²", "per acre-foot squared", 1 / (acreFoot * acreFoot)},
}

// Choice is a system as an instance, an address or a flag names it. The zero Choice leaves it open,
// so cmp.Or finds the first that was made.
type Choice string

// The choices.
const (
	ChooseMetric Choice = "metric"
	ChooseUS     Choice = "us"
)

// Valid reports whether the choice names a system.
func (c Choice) Valid() bool { return c == ChooseMetric || c == ChooseUS }

// System returns the chosen system, or else Metric.
func (c Choice) System() System {
	if c == ChooseUS {
		return US
	}
	return Metric
}

// Choice returns the choice that names the system.
func (s System) Choice() Choice {
	if s == US {
		return ChooseUS
	}
	return ChooseMetric
}
