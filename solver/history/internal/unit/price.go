package unit

import (
	"cmp"
	"math"
	"strings"

	"golang.org/x/text/currency"

	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// money is a currency or a coin. Its code is empty where the name does not give the currency away.
type money struct {
	code string
	// coin names a hundredth or a thousandth of the currency, and power is -2 or -3 for it.
	coin  string
	power int
}

var (
	rappen, rupiah = money{"CHF", "Rappen", -2}, money{code: "IDR"}
	// eitherRp is short for both.
	eitherRp       = money{"CHF", "Rp", -2}
	swiss          = word.NewStems("chf *preis* prix prezzo *tarif* vergutung swiss schweiz suisse")
	eitherLanguage = word.NewSet("tariff tarif")
	indonesian     = word.NewStems("idr harga biaya rupiah listrik")
)

var moneys = func() lexicon[money] {
	l := lexicon[money]{}
	for code, spellings := range map[string]string{
		"EUR": "€|euro|euros|eu", "GBP": "£|pound|pounds|sterling", "USD": "us $|dollar|dollars, $ us, u $ s|d, dólares estadounidenses",
		"BRL": "r $, reais", "$": "$|dollar|dollars|dólar|dólares", "kr": "kr|kroner|kronor|krone|kronen", "CHF": "sfr|franken, swiss francs, francs suisses",
		"AUD": "a|au $, $ a|au|aud, australian dollars", "NZD": "nz $, $ nz", "CAD": "ca|can|cdn $, $ ca|can|cdn, canadian dollars", "SGD": "s $",
		"JPY": "yen|円", "CNY": "yuan|rmb|元", "¥": "¥", "INR": "₹", "Rs": "rs|rupee|rupees", "KRW": "₩|won|원", "RUB": "₽|руб", "TRY": "₺|tl",
		"PLN": "zł|złoty", "CZK": "kč", "HUF": "forint", "RON": "lei", "UAH": "₴|грн", "ZAR": "rand", "PHP": "₱", "VND": "₫", "IDR": "rupiah",
		"pesos": "peso|pesos", "francs": "fr|franc|francs", "PEN": "soles",
	} {
		l.add(money{code: code}, spellings)
	}
	l.add(money{}, "r|ft|fcfa|cfa|lek|din|dinar|dinars|dirham|dirhams|dh|kn|rm|tk|ksh|baht|naira") // whole currencies all the same
	l.add(money{coin: "ct", power: -2}, `c|ct|cts|cent|cents|¢|centime|centimes|céntimo|céntimos|cént|centavo|centavos|ctv|ctvs|ctm|centesimi|sen|分`)
	l.add(money{coin: "øre", power: -2}, "øre|öre|oere")
	l.add(money{"EUR", "euro cents", -2}, "eurocent|eurocents|ceur|cteur|eurct|eurc|snt")
	l.add(money{"USD", "US cents", -2}, "usc|cusd|usdc, us cent|cents|¢|c")
	l.add(money{"GBP", "p", -2}, "p|pence|penny|gbx")
	l.add(money{"INR", "paise", -2}, "paise|paisa")
	l.add(money{"PLN", "groszy", -2}, "gr|grosz|groszy")
	l.add(money{"TRY", "kuruş", -2}, "kuruş|krş")
	l.add(money{coin: "mills", power: -3}, "mills")
	l.add(rappen, "rappen")
	l.add(eitherRp, "rp")
	return l
}()

var energies = func() lexicon[measure] {
	l := lexicon[measure]{}
	for _, e := range []struct {
		measure
		prefixes string
	}{{measure{"kWh", 1e-3}, "kilo|quilo"}, {measure{"MWh", 1}, "mega"}, {measure{"GWh", 1e3}, "giga"}, {measure{"TWh", 1e6}, "tera"}} {
		w := e.name[:2]
		l.add(e.measure, w+"h|"+w+"he|"+w+"hel|"+w+"hr|"+w+"hrs|"+w+"hs,"+w+" h|hr|hour|hours")
		for k := range strings.SplitSeq(e.prefixes, "|") {
			l.add(e.measure, k+"watt|"+k+"watts|"+k+"vatio|"+k+"vatios hour|hours|heure|heures|hora|horas|stunde,"+
				k+"watthour|"+k+"watthours|"+k+"wattheure|"+k+"wattheures|"+k+"wattstunde|"+k+"wattstunden")
		}
	}
	l.add(measure{"kWh", 1e-3}, "квтч, квт ч, 千 瓦 时")
	l.add(measure{"MWh", 1}, "мвтч, мвт ч, 兆 瓦 时")
	l.add(measure{"Wh", 1e-6}, "wh")
	return l
}()

// powers gives, for each unit of power, the energy of an hour at it.
var powers = func() lexicon[measure] {
	l := lexicon[measure]{}
	l.add(energies["wh"], "watt|watts")
	l.add(energies["kwh"], "kw|kwe|kwel|kwp|kva|kilowatt|kilowatts|kilovatio|quilowatt|квт")
	l.add(energies["mwh"], "mw|mwe|mwel|mwp|mva|megawatt|megawatts|megavatio|мвт")
	l.add(energies["gwh"], "gw|gigawatt|gigawatts")
	return l
}()

// IsPerPower reports whether a text speaks of something per MW, per kW or the like.
func IsPerPower(text string) bool { return tokenize(text).perPower() != "" }

func (p *phrase) perPower() string {
	for i, t := range p.tokens {
		if per[t.text] && powers.has(p.at(i+1).text) {
			return p.quote(i, i+2)
		}
	}
	return ""
}

var (
	priceWords = word.NewStems("price* *preis* prix precio* preço* prezz* *pris* cost* coût* kosten tarif* rate value valeur valor wert currency spot lmp mean average avg")
	// otherBases are what a price may be per, other than electric energy.
	otherBases = word.NewSet("mmbtu btu therm gj mj t ton tonne bbl m3 unit day month year yr jour mois an monat jahr mes año")
	// ordinaryWords are also codes of currencies, and count as such only in capitals.
	ordinaryWords = word.NewSet("all top try cup gel mad pen sos bob mop rub std dem tot net cop ron")
	ofMoney       = word.NewSet("of de d di")
)

// PerMWh is the unit of a price whose currency is not known.
var PerMWh = Unit{Name: "per MWh", Factor: 1}

// moneyAt reads a currency or a coin, with the multiplier that may be joined to it as in kEUR.
func (p *phrase) moneyAt(i int) (m money, end int, found bool) {
	if m, end, found = moneys.match(p, i); found {
		return m, end, true
	}
	t := p.at(i)
	iso := func(code string) bool {
		_, err := currency.ParseISO(code)
		return err == nil && code != "xxx"
	}
	switch {
	case len(t.text) == 3 && iso(t.text) && (!ordinaryWords[t.text] || t.raw != t.text && t.raw == strings.ToUpper(t.raw) || per[p.at(i+1).text]):
		return money{code: strings.ToUpper(t.text)}, i + 1, true
	case len(t.raw) == 4 && len(t.text) == 4 && iso(t.text[1:]) && t.raw[1:] == strings.ToUpper(t.raw[1:]):
		power, ok := map[byte]int{'k': 3, 'K': 3, 'T': 3, 'M': 6, 'c': -2}[t.raw[0]]
		return money{t.raw[1:], t.raw, power}, i + 1, ok
	}
	return m, i, false
}

// moneyBefore reads the money that ends at token end, such as "centimes d'euro" or "US$".
func (p *phrase) moneyBefore(end int) (m money, start int) {
	start = end
	for range 2 {
		last := start
		if start < end && ofMoney[p.at(start-1).text] {
			last--
		}
		for i := max(last-3, 0); i < last; i++ {
			next, to, found := p.moneyAt(i)
			if found && to == last && (start == end || p.together(i, start) && m.joins(next)) {
				m, start = m.with(next), i
				break
			}
		}
	}
	p.use(start, end)
	return m, start
}

// joins reports whether two names can describe the same money.
func (m money) joins(other money) bool {
	vague := func(code string) bool { return len(code) != 3 || code != strings.ToUpper(code) }
	return (m.power == 0 || other.power == 0 || m.power == other.power) && (m.code == other.code || vague(m.code) || vague(other.code))
}

func (m money) with(other money) money {
	if len(other.code) == 3 && len(m.code) != 3 || m.code == "" {
		m.code = other.code
	}
	m.coin, m.power = cmp.Or(m.coin, other.coin), cmp.Or(m.power, other.power)
	return m
}

func priceUnit(m money, power int, energy measure) Unit {
	name := "per " + energy.name
	if written := cmp.Or(m.coin, m.code); written != "" {
		name = written + "/" + energy.name
	}
	return Unit{Name: scaledName(power, name), Factor: math.Pow10(m.power + power - int(math.Round(math.Log10(energy.size))))}
}

// FindPrice reads a price per unit of energy. An energy with no money or "per" is no price.
func FindPrice(text string) Finding {
	p := tokenize(text)
	for i := range p.tokens {
		if energy, end, found := energies.match(p, i); found {
			if f := p.priceAround(i, end, energy); f.Found {
				return f
			}
		}
	}
	return p.priceWithoutEnergy()
}

func (p *phrase) priceAround(i, end int, energy measure) (f Finding) {
	link := i
	if m, ok := p.multiplierAt(i - 1); ok && len(m.powers) == 1 && m.powers[0] > 0 && m.powers[0] <= 6 && per[p.at(i-2).text] { // per 100 kWh
		energy, link = measure{p.at(i-1).raw + " " + energy.name, energy.size * math.Pow10(m.powers[0])}, i-1
	}
	before := p.at(link - 1).text
	isPer := per[before] || p.at(end).text == "-1"
	if per[before] || before == "le" || before == "el" || before == "a" || before == "o" {
		link--
	}
	if text := p.at(link - 1).text; len(text) == 4 && text >= "1900" && text <= "2100" { // money of a given year
		link--
	}
	m, start := p.moneyBefore(link)
	named := start < link
	if named && !isPer && !p.together(start, i) || !named && !isPer {
		return f
	}
	if !named && p.together(link-1, link) && (loads[p.at(link-1).text] || FindWater(p.at(link-1).raw).Found) {
		return f
	}
	p.use(link, end)
	s, start := p.scaleBefore(start, func(power int) bool { return power == 3 })
	f.Found = true
	stated := p.moneyApart(&m, energy, &f)
	if t := p.at(start - 1); !named && !stated && energy.size < 1 && t.isWord() && p.together(start-1, start) && !priceWords.In(t.raw) {
		f.doubt(t.raw, "per "+energy.name, "ct/"+energy.name) // it may be a coin
	}
	if next := p.at(end + 1); per[p.at(end).text] && next.isWord() && next.text != "h" && !moneys.has(next.text) {
		f.doubt(p.quote(end, end+2))
	}
	p.scaleApart(&s, false)
	if m.coin == eitherRp.coin {
		whole := p.quote(0, len(p.tokens))
		if m = rappen; indonesian.In(whole) {
			m = rupiah
		} else if !swiss.In(whole) || p.mentions(eitherLanguage) {
			f.doubt(eitherRp.coin, priceUnit(rupiah, 0, energy).Name, priceUnit(rappen, 0, energy).Name)
		}
	}
	f.Unit, f.Currency = priceUnit(m, s.powers[0], energy), m.code
	p.doubtTransformed(&f)
	if f.doubt(s.cause); f.Doubt != "" {
		for _, power := range s.powers {
			f.doubt("", priceUnit(m, power, energy).Name)
		}
	}
	return f
}

func (l lexicon[T]) has(key string) bool {
	_, ok := l[key]
	return ok
}

// moneyApart takes up money that is named away from the unit, as in "Price per kWh (cents)".
func (p *phrase) moneyApart(m *money, energy measure, f *Finding) (stated bool) {
	for i := 0; i < len(p.tokens); i++ {
		other, end, found := p.moneyAt(i)
		if !found || p.used[i] || !p.standsAsMoney(i, end) {
			continue
		}
		otherEnergy, _, perEnergy := energies.match(p, end+p.skip(end, per))
		switch {
		case perEnergy && !priceUnit(other, 0, otherEnergy).Same(priceUnit(*m, 0, energy)):
			f.doubt(p.quote(i, end+2), priceUnit(other, 0, otherEnergy).Name)
		case perEnergy:
		case m.coin == eitherRp.coin && other.code == rupiah.code:
			*m = rupiah
		case m.joins(other) && (other.power == 0 || *m == money{} || m.power == other.power):
			*m, stated = m.with(other), true
		default:
			f.doubt(p.quote(i, end), priceUnit(other, 0, energy).Name)
		}
		p.use(i, end)
		i = end - 1
	}
	return stated
}

// standsAsMoney tells a currency from a zone or a hub, such as FR, Mid C or CT, by its company.
func (p *phrase) standsAsMoney(i, end int) bool {
	t := p.at(i)
	_, _, perEnergy := energies.match(p, end+p.skip(end, per))
	if !t.isWord() || perEnergy || introduces[p.at(i-1).text] {
		return true
	}
	if len(t.text) <= 2 {
		return t.enclosed && t.raw == t.text && !p.together(i-1, i) && !p.together(i, end) || t.raw == "ct" || t.raw == "Rp"
	}
	return t.enclosed || moneys.has(t.text) || commonCodes[t.text]
}

var commonCodes = word.NewSet("eur usd gbp chf nok sek dkk aud cad nzd brl jpy idr inr pln")

// priceWithoutEnergy doubts a heading that cannot simply be per MWh: one in coins or thousands,
// or per something else.
func (p *phrase) priceWithoutEnergy() (f Finding) {
	for i := range p.tokens {
		m, end, found := p.moneyAt(i)
		if !found || !p.standsAsMoney(i, end) && !per[p.at(end).text] {
			continue
		}
		_, scaled := p.multiplierAt(i - 1)
		switch {
		case per[p.at(end).text] && powers.has(p.at(end+1).text): // a slip for an energy, or a price of capacity
			f.doubt(p.quote(i, end+2), priceUnit(m, 0, powers[p.at(end+1).text]).Name)
		case per[p.at(end).text] && otherBases[p.at(end+1).text]:
			f.doubt(p.quote(i, end+2))
		case m.power != 0 && !per[p.at(end).text]:
			f.doubt(p.quote(i, end), priceUnit(m, 0, energies["kwh"]).Name, priceUnit(m, 0, energies["mwh"]).Name)
		case scaled && p.together(i-1, i):
			f.doubt(p.quote(i-1, end))
		}
	}
	f.doubt(p.perPower())
	if f.Found = f.Doubt != ""; f.Found {
		f.Unit = PerMWh
	}
	return f
}

// Price finds a price of whose unit there is no doubt, and its currency if that is named.
func Price(text string) (u Unit, code string, found bool) {
	f := FindPrice(text)
	return f.Unit, f.Currency, f.Sure()
}
