package pasted

import (
	"regexp"
	"strings"
)

// Unit is one that a column of a level table may be in.
type Unit struct {
	Name, Label string
	// factor gives metres, hm³ or km².
	factor   float64
	spelling *regexp.Regexp
}

// Quantity is what a column of a level table holds.
type Quantity struct {
	Name string
	// Units starts with the model's own.
	Units   []Unit
	heading *regexp.Regexp
}

const (
	acre     = 4046.8564224 // m²
	foot     = 0.3048       // m
	acreFoot = acre * foot  // m³
)

func unit(name, label string, factor float64, spelling string) Unit {
	return Unit{name, label, factor, regexp.MustCompile(`^(` + spelling + `)$`)}
}

const acreFeet = `af|ac ?ft|acres? ?(ft|feet|foot)`

// The quantities, in the order that they have in a table with no headings.
var (
	Level = &Quantity{"level", []Unit{
		unit("m", "metres", 1, `m|metres?|meters?|m ?a ?s ?l|m ngf|m u m|moh|msnm`),
		unit("ft", "feet", foot, `ft|feet|foot`),
	}, regexp.MustCompile(`\b(level|elev\w*|stage|height|altitude|cote|cota|niveau|nivel|pegel|stauhöhe)`)}
	Storage = &Quantity{"storage", []Unit{
		unit("hm3", "hm³", 1, `hm3|mm3|mcm|gl|(million|mill|mio|10 ?6) m3`),
		unit("m3", "m³", 1e-6, `m3|cubic met(re|er)s`),
		unit("dam3", "thousand m³", 1e-3, `dam3|ml|(thousand|1000|10 ?3) m3`),
		unit("km3", "km³", 1e3, `km3|bcm`),
		unit("af", "acre-feet", acreFoot/1e6, acreFeet),
		unit("taf", "thousand acre-feet", acreFoot/1e3, `taf|kaf|(thousand|1000) (`+acreFeet+`)`),
		unit("maf", "million acre-feet", acreFoot, `maf|million (`+acreFeet+`)`),
	}, regexp.MustCompile(`\b(stor\w*|vol\w*|capacit\w*|contents?|inhalt)\b`)}
	Area = &Quantity{"area", []Unit{
		unit("km2", "km²", 1, `km2|sq km`),
		unit("ha", "hectares", 0.01, `ha|hectares?`),
		unit("m2", "m²", 1e-6, `m2|sq m`),
		unit("acres", "acres", acre/1e6, `ac|acres?`),
		unit("mi2", "square miles", acre*640/1e6, `mi2|sq mi`),
	}, regexp.MustCompile(`\b(area|surface|superficie|fläche)`)}

	quantities = []*Quantity{Level, Storage, Area}
)

var (
	powers     = strings.NewReplacer("³", "3", "²", "2", "⁶", "6", "^3", "3", "^2", "2")
	notOfWords = regexp.MustCompile(`[^\pL\d]+`)
	scales     = regexp.MustCompile(`\b(\d+|x\d+|k|thousands?|millions?|billions?|milliers?|mio|mill|10e\d)\b`)
)

func plainWords(heading string) string {
	return strings.TrimSpace(notOfWords.ReplaceAllString(powers.Replace(strings.ToLower(heading)), " "))
}

// unitIn finds the longest run of a heading's words that spells one of the quantity's units. A
// scale that is no part of that run, as in "100 ha", leaves the unit unknown.
func (q *Quantity) unitIn(heading string) (found Unit, ok bool) {
	words := strings.Fields(plainWords(heading))
	for length := min(len(words), 4); length > 0; length-- {
		for start := 0; start+length <= len(words); start++ {
			for _, u := range q.Units {
				if u.spelling.MatchString(strings.Join(words[start:start+length], " ")) {
					return u, start == 0 || !scales.MatchString(words[start-1])
				}
			}
		}
	}
	return Unit{}, false
}

// quantityOf tells a column by the words of its heading, or else by its unit. It may return nil.
func quantityOf(heading string) *Quantity {
	// "Storage level" is a level and "surface level" too, but "storage area" is an area.
	for _, q := range []*Quantity{Level, Area, Storage} {
		if q.heading.MatchString(plainWords(heading)) {
			return q
		}
	}
	// Acre-feet hold the words of both an area and a level.
	for _, q := range []*Quantity{Storage, Area, Level} {
		if _, ok := q.unitIn(heading); ok {
			return q
		}
	}
	return nil
}
