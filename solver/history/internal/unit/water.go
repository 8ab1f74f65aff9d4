// Package unit finds units in headings and converts them to hm³ and to prices per MWh.
package unit

import (
	"regexp"
	"strings"
	"sync"

	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// Unit converts a value: to hm³, to hm³ a second for a rate, or to a price per MWh.
type Unit struct {
	Name   string
	Factor float64
	Rate   bool
	// Monthly marks a volume that is stated per month, which suits only monthly rows.
	Monthly bool
}

const (
	cubicFoot = 0.3048 * 0.3048 * 0.3048 / 1e6
	acreFoot  = 43560 * cubicFoot
	gallon    = 3.785411784e-9
	day       = 86400.0
)

// Spellings are matched against folded text in which every run of separators is one space.
const (
	cubicMetres = `(?:m ?3|cubic met(?:er|re)s?|cu m|metres cubes|kubikmeter)`
	acreFeet    = `(?:af|ac(?:re)? ?f(?:ee|oo)?t)`
)

type measure struct {
	name, spellings string
	size            float64
}

// volumes lists multiples before the units that they contain.
var volumes = []measure{
	{"hm3", `hm ?3|mcm|mm3|cubic hectomet(?:er|re)s?|(?:millions?(?: de| of)?|mill|mio|10 ?6|1e6) ?` + cubicMetres + `|gl|gigalit(?:er|re)s?`, 1},
	{"km3", `km ?3|bcm|(?:billions?|10 ?9) ?` + cubicMetres, 1e3},
	{"dam3", `dam ?3|(?:thousands?(?: of)?|milliers de|tsd|1 ?000|10 ?3) ?` + cubicMetres, 1e-3},
	{"maf", `maf|millions?(?: of)? ` + acreFeet, 1e6 * acreFoot},
	{"taf", `taf|kaf|(?:thousands?(?: of)?|1 ?000s?|10 ?3|k) ?` + acreFeet, 1e3 * acreFoot},
	{"af", acreFeet, acreFoot},
	{"ML", `ml|megalit(?:er|re)s?`, 1e-3},
	{"m3", cubicMetres, 1e-6},
	{"kft3", `(?:thousands?(?: of)?|1 ?000) ?(?:ft ?3|cubic f(?:ee|oo)t)`, 1e3 * cubicFoot},
	{"ft3", `ft ?3|cubic f(?:ee|oo)t|cu ft`, cubicFoot},
	{"l", `l|lit(?:er|re)s?`, 1e-9},
}

var durations = []measure{
	{"s", `s|secs?|seconds?|secondes?|sek|sekunde|seg`, 1},
	{"min", `min|minute`, 60},
	{"h", `h|hr|hour|heure`, 3600},
	{"day", `d|day|j|jour|tag|dia|døgn`, day},
	{"week", `week|wk|semaine|woche|uke`, 7 * day},
	{"month", `month|mo|mon|mois|monat|mes`, 0},
	{"year", `year|yr|a|an|jahr|ar`, 365.25 * day},
}

// shorthands are rates that go by a name of their own.
var shorthands = []measure{
	{"kcfs", `kcfs|(?:thousands?(?: of)?|1 ?000) cfs`, 1e3 * cubicFoot},
	{"cfs", `q?cfs|cusecs?`, cubicFoot},
	{"m3/s", `q?m3s(?:ec)?|cumecs?|cms`, 1e-6},
	{"l/s", `qls|q ls|lps`, 1e-9},
	{"mgd", `mgd`, 1e6 * gallon / day},
}

type pattern struct {
	*regexp.Regexp
	unit Unit
}

// patterns lists the rates before the volumes that they contain.
func patterns() (all []pattern) {
	add := func(spellings string, u Unit) {
		all = append(all, pattern{regexp.MustCompile(`(?:^|[ /])(?:` + spellings + `)(?: 1)?( ?(?:/|per ) ?km| km|$|[ /])`), u})
	}
	for _, s := range shorthands {
		add(s.spellings, Unit{Name: s.name, Factor: s.size, Rate: true})
	}
	for _, v := range volumes {
		for _, d := range durations {
			u := Unit{Name: v.name + "/" + d.name, Factor: v.size, Monthly: true}
			if d.size != 0 {
				u = Unit{Name: u.Name, Factor: v.size / d.size, Rate: true}
			}
			u.Name = strings.NewReplacer("kft3/s", "kcfs", "ft3/s", "cfs").Replace(u.Name)
			link := `(?: ?/ ?| per | par | pro | por )`
			if d.name == "s" || d.name == "day" {
				link = `(?:` + link + `| ?)` // as in m3 s-1 and af_day
			}
			add(`(?:`+v.spellings+`)`+link+`(?:`+d.spellings+`)`, u)
		}
	}
	for _, v := range volumes[:len(volumes)-1] { // a lone l is seldom a litre
		add(v.spellings, Unit{Name: v.name, Factor: v.size})
	}
	return all
}

var (
	waterPatterns = sync.OnceValue(patterns)
	separators    = regexp.MustCompile(`[^\pL\d/€$£¢]+`)
)

func plain(text string) string {
	const longest = 500 // a heading or a title, not an essay
	text = text[:min(len(text), longest)]
	return strings.TrimSpace(separators.ReplaceAllString(word.Fold(text), " "))
}

// Water finds a volume or a rate of flow in text. Flows per km² are not taken for flows.
func Water(text string) (Unit, bool) {
	text = plain(text)
	for _, p := range waterPatterns() {
		if m := p.FindStringSubmatch(text); m != nil {
			return p.unit, !strings.Contains(m[1], "km")
		}
	}
	return Unit{}, false
}

var otherUnits = regexp.MustCompile(`(?i)[(\[_, ](?:m|cm|mm|mm/d(?:ay)?|ft|feet|masl|m ?ngf|moh|°\s?[cf]|deg ?[cf]|%|[kmg]wh?|mwmed|l/s/km2)[)\]]?$`)

// Other returns the unit that ends a heading when it is neither water nor a price: a height, a
// depth of rain, a temperature, a share or an energy.
func Other(heading string) string {
	return strings.Trim(otherUnits.FindString(heading), "([_, )]")
}
