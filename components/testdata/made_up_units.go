package units

// This file is all that a further system of units takes. A test lays it over solver/units.
func init() {
	systems["made-up"] = map[Kind]unit{
		Volume: {"tub", "tubs", 1.0 / 3}, Level: {"ell", "ells", 1.0 / 5}, Area: {"rood", "roods", 1.0 / 7}, Depth: {"digit", "digits", 1.0 / 11},
		Flow: {"tub/s", "tubs a second", 1.0 / 13}, Energy: {"erg", "ergs", 1.0 / 17}, LargeEnergy: {"kerg", "kiloergs", 1000.0 / 17},
		Power: {"mule", "mules", 1.0 / 19}, Yield: {"erg/tub", "ergs per tub", 3.0 / 17},
		PerVolume: {"/tub", "per tub", 3}, PerVolumeSquared: {"/tub²", "per tub squared", 9}, PerEnergy: {"/erg", "per erg", 17},
	}
}
