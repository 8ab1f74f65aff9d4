package unit

import "regexp"

func compile(measures ...measure) (all []pattern) {
	for _, m := range measures {
		all = append(all, pattern{regexp.MustCompile(`(?:^| )(?:` + m.spellings + `)(?:$| )`), Unit{Name: m.name, Factor: m.size}})
	}
	return all
}

const acre = 43560 * 0.3048 * 0.3048 / 1e6

var (
	heights = compile(
		measure{"ft", `ft|feet|foot`, 0.3048},
		measure{"cm", `cm`, 0.01},
		measure{"m", `m|met(?:er|re)s?|masl|mamsl|mngf|mnn|mum|moh|msnm|mahd|maod`, 1},
	)
	areas = compile(
		measure{"km2", `km ?2|sq km|square kilomet(?:er|re)s?|(?:millions?|10 ?6) m ?2`, 1},
		measure{"ha", `ha|hectares?`, 0.01},
		measure{"kacres", `(?:thousands?(?: of)?|1 ?000) acres?`, 1e3 * acre},
		measure{"acres", `acres?|ac`, acre},
		measure{"mi2", `mi ?2|sq mi|square miles?`, 640 * acre},
		measure{"ft2", `ft ?2|sq ft|square f(?:ee|oo)t`, acre / 43560},
		measure{"1000 m2", `(?:thousands?|1 ?000|10 ?3) m ?2`, 1e-3},
		measure{"m2", `m ?2|sq m|square met(?:er|re)s?`, 1e-6},
	)
)

func firstOf(patterns []pattern, text string) (Unit, bool) {
	text = plain(text)
	for _, p := range patterns {
		if p.MatchString(text) {
			return p.unit, true
		}
	}
	return Unit{}, false
}

// Volume finds a volume that is not a flow, and converts it to hm³.
func Volume(text string) (Unit, bool) {
	u, found := Water(text)
	return u, found && !u.Rate && !u.Monthly
}

// Area finds an area, and converts it to km².
func Area(text string) (Unit, bool) {
	if _, isWater := Water(text); isWater { // acre-feet
		return Unit{}, false
	}
	return firstOf(areas, text)
}

// Height finds a height, and converts it to metres.
func Height(text string) (Unit, bool) {
	_, isWater := Water(text)
	if _, isArea := Area(text); isWater || isArea {
		return Unit{}, false
	}
	return firstOf(heights, text)
}
