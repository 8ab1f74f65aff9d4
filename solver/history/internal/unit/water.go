package unit

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

const (
	cubicFoot = 0.3048 * 0.3048 * 0.3048 / 1e6
	acreFoot  = 43560 * cubicFoot
	gallon    = 3.785411784e-9
	day       = 86400.0
)

type measure struct {
	name string
	size float64
}

// water is a volume, or a rate that goes by a name of its own.
type water struct {
	// volumes lists the readings of the spelling.
	volumes []measure
	per     *measure
}

var (
	second, minute, oneDay = &measure{"s", 1}, &measure{"min", 60}, &measure{"day", day}
	month                  = &measure{"month", 0}

	m3, ft3, af = measure{"m3", 1e-6}, measure{"ft3", cubicFoot}, measure{"af", acreFoot}
	litre       = measure{"litres", 1e-9}
	// multiples have a name of their own.
	multiples = []measure{{"dam3", 1e-3}, {"hm3", 1}, {"km3", 1e3}, {"taf", 1e3 * acreFoot}, {"maf", 1e6 * acreFoot}, {"kft3", 1e3 * cubicFoot}}
)

var waters = func() lexicon[water] {
	l := lexicon[water]{}
	add := func(spellings string, per *measure, volumes ...measure) { l.add(water{volumes, per}, spellings) }
	cubic := func(prefix string) string {
		metres := prefix + strings.Join(strings.Fields("metre metres meter meters metro metros metri"), "|"+prefix)
		return "cubic|cu " + metres + "," + metres + " cube|cubes|cubed|cubico|cubicos|cubi,kubik" + prefix + "meter|kubik" + prefix + "metern"
	}
	add("m3|cbm|м3|qm3, m 3, cu|cubic m, m cubes|cubicos, куб м, 立 方 米,"+cubic(""), nil, m3)
	add("dam3,"+cubic("deca"), nil, multiples[0])
	add("hm3|mm3|mmm3|mcm|mmc|hmc|miom3, hm|mm 3,"+cubic("hecto")+","+cubic("hekto"), nil, multiples[1])
	add("km3|gm3|bcm, km 3,"+cubic("kilo")+","+cubic("quilo"), nil, multiples[2])
	add("tm3|tcm", nil, multiples[0], measure{"10^12 m3", 1e6})
	add("l|lt|lts|dm3|litre|litres|liter|liters|litern|litro|litros|л", nil, litre)
	add("kl|kilolitre|kilolitres|kiloliter|kiloliters", nil, m3)
	add("ml|megalitre|megalitres|megaliter|megaliters|megalitro|megalitros", nil, measure{"ML", 1e-3})
	add("gl|gigalitre|gigalitres|gigaliter|gigaliters|gigalitro|gigalitros", nil, multiples[1])
	add("af|acft|acreft|acrefeet|acrefoot, ac|acre|acres ft|feet|foot|pied|pieds|pie|pies", nil, af)
	add("taf|kaf|kacft, kac|kacre ft|feet", nil, multiples[3])
	add("maf", nil, multiples[4])
	add("ft3|cuft|cft, ft 3, cubic|cu ft|feet|foot, pied|pieds cube|cubes, pie|pies|pé|pés cúbico|cúbicos, kubikfuss", nil, ft3)
	add("kft3|kcf", nil, multiples[5])
	add("mcft|mmcf|mft3", nil, measure{"10^6 ft3", 1e6 * cubicFoot})
	add("mcf", nil, multiples[5], measure{"10^6 ft3", 1e6 * cubicFoot})
	add("tmcft|bcf, tmc ft", nil, measure{"10^9 ft3", 1e9 * cubicFoot})
	add("tmc", nil, measure{"10^9 ft3", 1e9 * cubicFoot}, multiples[0])
	add("ha|hectare|hectares m|metre|metres|meter|meters", nil, measure{"10^4 m3", 1e-2})
	us, imperial := measure{"US gal", gallon}, measure{"imperial gal", 4.54609e-9}
	add("us gal|gallon|gallons", nil, us)
	add("imperial|imp|uk gal|gallon|gallons", nil, imperial)
	add("gal|gallon|gallons|galones|galões|gallonen", nil, us, imperial)
	add("sfd|dsf|cfsd, second foot|feet|ft day|days, day second feet", nil, measure{"cfs-days", cubicFoot * day})
	add("ksfd", nil, measure{"1000 cfs-days", 1e3 * cubicFoot * day})

	add("cfs|qcfs|cusec|cusecs, second|sec feet|ft", second, ft3)
	add("kcfs", second, multiples[5])
	add("cumec|cumecs|cms, m3 ps, mc / s|sec", second, m3)
	add("qls|lps, q ls, ls -1", second, litre)
	add("mgd", oneDay, measure{"10^6 US gal", 1e6 * gallon})
	add("gpm", minute, us)
	add("afd", oneDay, af)
	return l
}()

var durations = func() lexicon[*measure] {
	l := lexicon[*measure]{}
	l.add(second, "s|sec|secs|second|seconds|seconde|secondes|secondo|sek|sekunde|sekund|seg|segundo|segundos|с|сек|秒")
	l.add(minute, "min|minute|minutes|minuto|minutos")
	l.add(&measure{"h", 3600}, "h|hr|hrs|hour|hours|heure|heures|hora|horas|std|stunde|stunden")
	l.add(oneDay, "d|day|days|j|jour|jours|tag|tage|día|días|giorno|døgn|dygn|dag|сут|日, 24 h")
	l.add(&measure{"week", 7 * day}, "week|weeks|wk|semaine|semana|woche|uke|vecka")
	l.add(month, "month|months|mo|mon|mth|mois|monat|mes|mese|måned|mnd|月")
	l.add(&measure{"year", 365.25 * day}, "year|yr|y|a|an|année|año|ano|anno|annum|jahr|år|年")
	return l
}()

var (
	// loosePer also links a volume to a time, but only when the time follows.
	loosePer = word.NewSet("a al à ao each every i im am")
	// loads are what may be carried in water, or got from it, as in g/m3.
	loads = word.NewSet("g mg μg ug kg t ton tons tonnes mol mmol wh kwh mwh gwh kw mw € $ £ eur usd ct cent cents")
	// benign words may share a unit's brackets.
	benign = word.NewSet(`in en em de of the unit units unité einheit unidad unidade q v vol value values valeur wert valor mean average avg
		moyen moyenne mittel mittelwert medio media total totals totale sum somme summe suma soma net natural naturel gross est estimated
		provisional observed obs calculated computed flow flows inflow inflows discharge streamflow runoff volume volumes volumen débit débits
		apport apports caudal aportación aportaciones vazão afluência zufluss abfluss water eau agua wasser storage live active dead useful
		unregulated regulated unimpaired adjusted gauged measured full capacity content utile útil x × * s rounded approx`)
	adverbs = []adverb{
		{time.Hour, word.NewStems("hourly horaire* horari* stundlich* stunden*")},
		{24 * time.Hour, word.NewStems("daily journali* quotidien* diari* taglich* tages*")},
		{7 * 24 * time.Hour, word.NewStems("weekly hebdo* semanal* semanais wochen* wochentlich*")},
		{0, word.NewStems("monthly mensu* mensal mensais monat*")},
	}
)

// adverb holds the words for a step, such as "daily".
type adverb struct {
	step  time.Duration
	words word.Stems
}

// mention is one place at which a text names water.
type mention struct {
	water
	from, to int
	scale    scale
	// lasting is the time for which a rate flows, in a volume such as cfs-days.
	lasting *measure
}

var customaryRates = strings.NewReplacer("litres/", "l/", "kft3/s", "kcfs", "ft3/s", "cfs", "10^6 US gal/day", "mgd")

func (m mention) unit(volume measure, power int) Unit {
	size := volume.size * math.Pow10(power)
	name := scaledName(power, volume.name)
	if i := slices.IndexFunc(multiples, func(other measure) bool { return same(other.size, size) }); power != 0 && i >= 0 {
		name, size = multiples[i].name, multiples[i].size
	}
	if m.per == nil {
		return Unit{Name: name, Factor: size}
	}
	name = customaryRates.Replace(name + "/" + m.per.name)
	switch {
	case m.per == month:
		return Unit{Name: name, Factor: size, Monthly: true}
	case m.lasting != nil:
		return Unit{Name: name + "-" + strings.Replace(m.lasting.name, "day", "days", 1), Factor: size / m.per.size * m.lasting.size}
	}
	return Unit{Name: name, Factor: size / m.per.size, Rate: true}
}

func (m mention) readings() (all []Unit) {
	for _, volume := range m.volumes {
		for _, power := range m.scale.powers {
			all = append(all, m.unit(volume, power))
		}
	}
	return all
}

// durationAfter reads "/s", "per day", "s-1" or a bare "s" at token i.
func (p *phrase) durationAfter(i int) (d *measure, end int) {
	link := p.at(i).text
	if per[link] || loosePer[link] && p.together(i-1, i) {
		if d, end, ok := durations.match(p, i+1); ok {
			return d, p.pastExponent(end)
		}
	}
	d, end, ok := durations.match(p, i)
	inverse := p.at(end).text == "-1"
	if !ok || !p.together(i-1, i) {
		return nil, i
	}
	// As in m3_s, af_day and m3h. A month or a year may only say what the row is of.
	short := d.size > 0 && d.size <= day && !p.together(i, end)
	if !inverse && d != second && !short && (d != oneDay || len(link) == 1) {
		return nil, i
	}
	return d, p.pastExponent(end)
}

func (p *phrase) pastExponent(i int) int {
	if text := p.at(i).text; (text == "-1" || text == "1") && p.together(i-1, i) {
		return i + 1
	}
	return i
}

// waterAt reads a volume at token i, with its multipliers and its time.
func (p *phrase) waterAt(i int) (m mention, found bool) {
	if m.water, m.to, found = waters.match(p, i); !found {
		return m, false
	}
	if per[p.at(i-1).text] && loads[p.at(i-2).text] {
		p.use(i, m.to)
		return m, false
	}
	if m.per == nil {
		m.per, m.to = p.durationAfter(m.to)
	}
	if _, scaled := p.multiplierAt(i - 1); m.per == nil && len(p.at(i).text) <= 2 && m.volumes[0] == litre && !scaled &&
		(!p.at(i).enclosed || p.together(i-1, i) || p.together(i, i+1)) {
		return m, false // a lone l is seldom a litre
	}
	if d, end, ok := durations.match(p, m.to+p.skip(m.to, times)); ok && m.per == second && (d == oneDay || d.name == "h") &&
		(p.together(i, m.to) || p.at(i).enclosed && !p.at(m.to).enclosed) && !p.together(m.to, end) {
		m.lasting, m.to = d, end
	}
	p.use(i, m.to)
	m.scale, m.from = p.scaleBefore(i, func(power int) bool {
		return power > 0 && power%3 == 0 && (m.per != second || p.at(i-1).text != "103" && power == 3)
	})
	return m, true
}

func (p *phrase) skip(i int, words word.Set) int {
	if words[p.at(i).text] {
		return 1
	}
	return 0
}

// FindWater reads a volume or a rate of flow. A flow per km² is neither.
func FindWater(text string) Finding {
	p := tokenize(text)
	var all []mention
	for i := 0; i < len(p.tokens); i++ {
		if m, found := p.waterAt(i); found {
			all, i = append(all, m), m.to-1
		}
	}
	// Beside a unit in brackets, letters such as AF or ML are more likely part of a name.
	if slices.ContainsFunc(all, func(m mention) bool { return p.at(m.from).enclosed || m.per != nil }) {
		all = slices.DeleteFunc(all, func(m mention) bool {
			return !p.at(m.from).enclosed && m.per == nil && m.to-m.from == 1 && len(p.at(m.from).text) <= 3
		})
	}
	if len(all) == 0 {
		return Finding{}
	}
	m, f := all[0], Finding{Found: true}
	if !p.readRest(&m, &f) {
		return Finding{}
	}
	p.scaleApart(&m.scale, m.per != second && !slices.Contains(multiples, m.volumes[0]))
	readings := m.readings()
	if f.Unit = readings[0]; m.scale.cause != "" {
		f.doubt(m.scale.cause)
	} else if len(readings) > 1 {
		f.doubt(p.quote(m.from, m.to))
	}
	for _, other := range all[1:] {
		if u := other.readings()[0]; !u.Same(f.Unit) && (other.per != nil || !u.Same(all[0].unit(m.volumes[0], m.scale.powers[0]))) {
			f.doubt(p.quote(other.from, other.to))
			readings = append(readings, u)
		}
	}
	if p.doubtTransformed(&f); f.Doubt != "" {
		for _, u := range readings {
			f.doubt("", u.Name)
		}
	}
	for _, a := range adverbs {
		if !f.Rate && !f.Monthly && a.words.In(text) {
			f.Steps = append(f.Steps, a.step)
		}
	}
	return f
}

// readRest looks at what the mention leaves over. It reports false for a flow per area.
func (p *phrase) readRest(m *mention, f *Finding) bool {
	next := m.to + p.skip(m.to, per) + p.skip(m.to, times)
	if _, _, isArea := areas.match(p, next); (isArea || p.at(next).text == "km") && (next > m.to || p.together(m.from, next)) ||
		isArea && m.per != nil && p.together(m.to-1, next) { // as in l/(s·km²)

		return false
	}
	for i, t := range p.tokens {
		if p.used[i] || !per[t.text] {
			continue
		}
		d, end := p.durationAfter(i)
		_, _, isArea := areas.match(p, i+1)
		switch {
		case isArea && t.text != "/":
			return false
		case d != nil && m.per == nil && (t.text != "/" || i == m.to):
			m.per = d
			p.use(i, end)
		case d != nil && m.per == second: // a mean flow for each day or month
			p.use(i, end)
		case i == m.to && i+1 < len(p.tokens) && !p.used[i+1], t.text != "/" && m.per == nil && !benign[p.at(i+1).text] && t.enclosed:
			if _, scaled := p.multiplierAt(i + 1); !scaled || p.together(i, i+2) {
				f.doubt(p.quote(i, i+2))
			}
		}
	}
	// Nothing but a known multiplier changes a flow per second. Other units are often scaled, or
	// given a time, in words that the grammar may not know.
	for _, i := range [...]int{m.from - 1, m.to} {
		t := p.at(i)
		_, scaled := p.multiplierAt(i)
		if times[t.text] && i < m.from && p.together(i-1, m.from) && !p.at(i-1).isWord() { // by a number that is no power of ten
			f.doubt(p.quote(i-1, i+1))
		}
		if m.per == second || !p.together(i, m.from) || p.used[i] || benign[t.text] || scaled {
			continue
		}
		known := slices.ContainsFunc(adverbs, func(a adverb) bool { return a.words.In(t.raw) })
		if t.enclosed && !known && t.text != "/" || t.text == "m" && i < m.from {
			f.doubt(t.raw)
		}
	}
	return true
}

// Water finds a volume or a rate of flow of which there is no doubt.
func Water(text string) (Unit, bool) {
	f := FindWater(text)
	return f.Unit, f.Sure()
}
