package unit

import "math"

const acre = 43560 * 0.3048 * 0.3048 / 1e6

var heights = func() lexicon[measure] {
	l := lexicon[measure]{}
	l.add(measure{"ft", 0.3048}, "ft|feet|foot|pieds|pies|pés|fuss")
	l.add(measure{"cm", 0.01}, "cm|centimetres|centimeters|centimeter|centímetros")
	l.add(measure{"m", 1}, "m|meter|meters|metern|metre|metres|metro|metros|masl|mamsl|mngf|mnn|mnhn|mum|moh|msnm|mahd|maod")
	return l
}()

var areas = func() lexicon[measure] {
	l := lexicon[measure]{}
	square := func(prefix string) string {
		metres := prefix + "metre|" + prefix + "metres|" + prefix + "meter|" + prefix + "meters|" + prefix + "metros"
		return "square|sq " + metres + "," + metres + " carré|carrés|cuadrados|quadrados, quadrat" + prefix + "meter"
	}
	l.add(measure{"km2", 1}, "km2|sqkm|qkm, km 2|-2, sq|square km,"+square("kilo")+","+square("quilo"))
	l.add(measure{"ha", 0.01}, "ha|hm2|hectare|hectares|hectárea|hectáreas|hektar")
	l.add(measure{"acres", acre}, "acre|acres|ac")
	l.add(measure{"1000 acres", 1e3 * acre}, "kacres")
	l.add(measure{"mi2", 640 * acre}, "mi2|sqmi, mi 2, sq|square mi|mile|miles")
	l.add(measure{"ft2", acre / 43560}, "ft2|sqft, ft 2, sq|square ft|feet|foot")
	l.add(measure{"m2", 1e-6}, "m2|sqm, m 2|-2, sq m,"+square(""))
	return l
}()

// FindVolume reads a volume that is not a flow, and converts it to hm³.
func FindVolume(text string) Finding {
	if f := FindWater(text); !f.Rate && !f.Monthly {
		return f
	}
	return Finding{}
}

// Volume finds a volume of which there is no doubt.
func Volume(text string) (Unit, bool) {
	f := FindVolume(text)
	return f.Unit, f.Sure()
}

// FindArea reads an area, and converts it to km².
func FindArea(text string) Finding {
	if FindWater(text).Found { // acre-feet
		return Finding{}
	}
	return tokenize(text).plainUnit(areas, true)
}

// FindHeight reads a height, and converts it to metres.
func FindHeight(text string) Finding {
	if FindWater(text).Found || FindArea(text).Found {
		return Finding{}
	}
	return tokenize(text).plainUnit(heights, false)
}

// plainUnit reads multipliers and a measure. Heights seldom have a multiplier, and a number
// before their unit is more often a datum.
func (p *phrase) plainUnit(measures lexicon[measure], oftenScaled bool) (f Finding) {
	var first measure
	s := scale{powers: []int{0}}
	for i := 0; i < len(p.tokens); i++ {
		m, end, found := measures.match(p, i)
		if !found {
			continue
		}
		switch p.use(i, end); {
		case !f.Found:
			first, f.Found = m, true
			s, _ = p.scaleBefore(i, func(power int) bool { return oftenScaled && power%3 == 0 })
		case !same(m.size, first.size*math.Pow10(s.powers[0])) && m != first:
			f.doubt(p.quote(i, end), first.name, m.name)
		}
		i = end - 1
	}
	if !f.Found {
		return f
	}
	p.scaleApart(&s, oftenScaled)
	f.Unit = Unit{Name: scaledName(s.powers[0], first.name), Factor: first.size * math.Pow10(s.powers[0])}
	if s.cause != "" {
		for _, power := range s.powers {
			f.doubt(s.cause, scaledName(power, first.name))
		}
	}
	return f
}
