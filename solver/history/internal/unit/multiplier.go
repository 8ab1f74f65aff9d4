package unit

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// multiplier is a word or a number that scales a unit by a power of ten.
type multiplier struct {
	// powers lists its readings. With several, the file does not settle it.
	powers []int
	// weak marks one that also turns up in names and prose, and counts only beside a unit.
	weak bool
}

var multipliers = func() lexicon[multiplier] {
	l := lexicon[multiplier]{}
	add := func(strong, weak string, powers ...int) {
		l.add(multiplier{powers, false}, strong)
		l.add(multiplier{powers, true}, weak)
	}
	add("tenth|tenths|dixième|dixièmes|décimas|décimos|zehntel", "deci", -1)
	add("hundredth|hundredths|centième|centièmes|centésimas|centésimos|hundertstel", "centi", -2)
	add("thousandth|thousandths|millième|millièmes|milésimas|milésimos|tausendstel", "milli", -3)
	add("tens|dizaines|decenas|dezenas", "ten|dix|diez|dez|zehn", 1)
	add("hundreds|centaines|cientos|centenas|centenares", "hundred|hundert|cien|cem|百", 2)
	add("thousand|thousands|millier|milliers|millares|milhar|milhares|tausend|tsd|migliaia|тыс|000",
		"k|kilo|mille|miles|thous|thou|ths|tusen|tys|tis|e3|千", 3)
	add("zehntausend", "万", 4)
	add("lakh|lakhs", "lac", 5)
	add("million|millions|millón|millones|milhão|milhões|millionen|mio|mln|milioni|miljoen|millioner|miljoner|млн",
		"mill|mn|milj|mega|e6", 6)
	add("crore|crores", "cr", 7)
	add("hundertmillionen", "亿|億", 8)
	add("billion|billions|milliard|milliards|milliarde|milliarden|mrd|bilhão|bilhões|millardos|miliardi|млрд", "bn|bln|mld|giga|e9", 9)
	add("trillion|trillions", "tera", 12)
	add("billón|billones|billionen|bilião|biliões", "bio", 9, 12)
	l.add(multiplier{powers: []int{3, 6}}, "mil")
	return l
}()

var (
	// links stand between a multiplier and its unit.
	links = word.NewSet("of de d di von s x × *")
	times = word.NewSet("x × * times")
	// iberian words show that "mil" is a thousand, and not short for a million.
	iberian = word.NewSet(`aportación aportaciones aporte aportes caudal caudales entrada entradas metros cúbicos litros millones milhões
		vazão vazões afluência afluências afluente escoamento escurrimiento precio preço em`)
	ungrouped = strings.NewReplacer(" ", "", ",", "", ".", "", "'", "")
	written   = regexp.MustCompile(`^(?:10 ?(?:\^|\*\*|e) ?|1e)([+-]?\d\d?)$`)
)

// multiplierAt reads one token as a multiplier.
func (p *phrase) multiplierAt(i int) (multiplier, bool) {
	t := p.at(i)
	if m, ok := multipliers[t.text]; ok {
		if t.text == "mil" && p.mentions(iberian) {
			m.powers = m.powers[:1]
		}
		return m, true
	}
	if m := written.FindStringSubmatch(t.text); m != nil {
		power, _ := strconv.Atoi(m[1])
		return multiplier{powers: []int{power}}, true
	}
	digits := ungrouped.Replace(t.text)
	switch {
	case t.raw == "M" || t.raw == "MM":
		return multiplier{[]int{6}, true}, true
	case len(digits) > 1 && strings.TrimRight(digits, "0") == "1":
		return multiplier{[]int{len(digits) - 1}, true}, t.text != "1.0" && t.text != "1.00"
	case len(digits) > 1 && strings.TrimLeft(digits, "0") == "1" && digits != t.text:
		return multiplier{[]int{1 - len(digits)}, true}, true
	case len(t.text) == 4 && strings.HasPrefix(t.text, "10-"):
		power := int(t.text[3] - '0')
		return multiplier{[]int{-power, power}, true}, true
	case len(t.text) == 3 && t.text >= "102" && t.text <= "109":
		// A raised exponent that lost its place, or else the number of a gauge.
		return multiplier{[]int{int(t.text[2] - '0')}, true}, true
	}
	return multiplier{}, false
}

// scale is the product of the multipliers that stand by a unit.
type scale struct {
	// powers lists the readings, and cause quotes what leaves several open.
	powers []int
	cause  string
}

func (s *scale) times(m multiplier, written string) {
	const mostReadings = 4
	var powers []int
	for _, a := range s.powers {
		for _, b := range m.powers {
			powers = append(powers, a+b)
		}
	}
	if s.powers = powers[:min(len(powers), mostReadings)]; len(m.powers) > 1 {
		s.cause = written
	}
	// No unit is scaled so far, and the factor must stay finite.
	const largest = 15
	for i, power := range s.powers {
		if power < -largest || power > largest {
			s.powers[i], s.cause = 0, written
		}
	}
}

// scaleBefore takes up the multipliers before token i, and returns the first token of them.
// A number outside brackets may name a gauge, so it is sure only where it is customary.
func (p *phrase) scaleBefore(i int, customary func(power int) bool) (s scale, start int) {
	s.powers, start = []int{0}, i
	for j := i - 1; j >= 0 && p.together(i, j) && !p.used[j]; j-- {
		m, ok := p.multiplierAt(j)
		t := p.at(j)
		if !ok {
			if links[t.text] && start-j <= 2 {
				continue
			}
			break
		}
		if m.weak && !t.isWord() && !t.enclosed && j > 0 && p.together(j-1, j) && !times[p.at(j-1).text] && !customary(m.powers[0]) {
			m.powers = append([]int{0}, m.powers...)
		}
		s.times(m, t.raw)
		start = j
	}
	p.use(start, i)
	return s, start
}

// scaleApart takes up the multipliers that stand away from the unit, as in "m3 (millions)". They
// are sure only for a unit that has none of its own, and only as thousands or more: "× 10" may
// as well say what was done to the values.
func (p *phrase) scaleApart(s *scale, takesOne bool) {
	takesOne = takesOne && len(s.powers) == 1 && s.powers[0] == 0
	for i, t := range p.tokens {
		m, ok := p.multiplierAt(i)
		if !ok || p.used[i] || !p.standsAsMultiplier(i, m) {
			continue
		}
		if p.used[i] = true; !takesOne || m.powers[0] < 3 || p.at(i-1).text == "/" {
			m.powers = append([]int{0}, m.powers...)
			if !t.isWord() {
				m.powers = append(m.powers, -m.powers[1])
			}
		}
		s.times(m, t.raw)
		takesOne = false
	}
}

// standsAsMultiplier tells "in thousands" and "x 1000" from Thousand Springs and gauge 1000.
func (p *phrase) standsAsMultiplier(i int, m multiplier) bool {
	t, before, after := p.at(i), p.at(i-1), p.at(i+1)
	if !m.weak {
		named := p.together(i, i+1) && after.isWord() && capitalised(t.raw) && capitalised(after.raw)
		return !named || strings.HasSuffix(t.text, "s") || p.used[i+1]
	}
	last := !p.together(i, i+1) || after.text == "s"
	if len(t.text) == 3 && t.text > "100" && t.text <= "109" && !times[before.text] {
		return false
	}
	alone := !p.together(i-1, i) || p.used[i-1] || introduces[before.text]
	round := t.isWord() || m.powers[0]%3 == 0
	return !t.isWord() && (times[before.text] || before.text == "/") || last && alone && (t.enclosed || round && i > 0) && t.text != "miles"
}

var introduces = word.NewSet("in en em factor facteur faktor fator scale multiplier by par por")

var scaleWords = word.NewStems("scale* factor facteur faktor fator multipl* divide* divis* values valeurs werte valores figures unit* einheit* unidad*")

// Scaled returns the multiplier that a line with no unit lays on a table, as in "All figures in
// thousands" or "Scale factor: 0.1". It is empty for any other line.
func Scaled(text string) string {
	p := tokenize(text)
	for i, t := range p.tokens {
		m, ok := p.multiplierAt(i)
		before := p.at(i - 1).text
		if !ok || p.together(i, i+1) && p.at(i+1).text != "s" {
			continue
		}
		if introduces[before] && i == len(p.tokens)-1 && (t.text == "miles" && before == "en" || !t.isWord() && m.powers[0] == 3) {
			return t.raw
		}
		if !m.weak && t.isWord() && (introduces[before] || !p.together(i-1, i)) ||
			!t.isWord() && (times[before] || scaleWords.In(text) && (introduces[before] || scaleWords.In(before) && before != "values")) {
			return t.raw
		}
	}
	return ""
}

// scaledName writes a power of ten before a unit, in a way that the grammar reads back.
func scaledName(power int, name string) string {
	switch power {
	case 0:
		return name
	case 3:
		return "1000 " + name
	}
	return fmt.Sprintf("10^%d %s", power, name)
}

func same(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b) }
