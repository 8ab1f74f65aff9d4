package history

import (
	"regexp"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/layout"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// The words by which headings say what they measure.
var (
	inflowWords = word.NewStems("inflow* apport* aport* afluen* entrada* entrant* entree* *zufluss* zulauf tilsig afflus* 流入* 入库*")
	flowWords   = slices.Concat(inflowWords, word.NewStems(
		"*flow* discharge* runoff q debit* ecoulement caudal* escurrimiento vazao* vazoes escoamento *abfluss* durchfluss* vannforing portata 流量*"))
	releaseWords = word.NewStems("outflow* release* spill* turbin* sortant* lache* salida* desembalse* vertid* defluen* abgabe")
	storageWords = word.NewStems("storage* stored content contents *inhalt stock stocke remplissage reserve reserves reserva reservas embalsad* volumeutil* almacen* armazen* *speicherstand fullstand magasinfylling invasato 貯水量* 蓄水量*")
	levelWords   = word.NewStems("level levels waterlevel elevation elev stage height cote cota niveau nivel* hauteur altura *wasserstand* pegelstand stauhohe vannstand 水位* 貯水位*")
	// heldWords make a volume one that the lake holds.
	heldWords    = word.NewStems("util utile live usable useful retenue reservoir reservatorio embalse nutzbar*")
	volumeWords  = word.NewStems("volume volumen volum")
	runningWords = word.NewStems("cumul* accumul* acumul* kumul* aufsummiert* ytd")
	extremeWords = word.NewStems("max maximum maxima maximo maximal maximale minimum minima minimo minimal minimale qmax qmin")
	meanWords    = word.NewStems("mean average avg moy* qmoy* qmean mittel* mq media medio qmed*")
	weatherWords = word.NewStems("precip* rainfall rain pluie lluvia chuva niederschlag* evap* verdunst* snow swe neige nieve schnee*")
	otherWords   = slices.Concat(weatherWords, word.NewStems(
		"temp temperat* *temperatur sediment* silt turbid* conductiv* salinity ph oxygen velocity vitesse velocidad humid* area power generation energy uncertainty"))
	placeWords = word.NewStems("river creek brook fork canyon near at rio riviere arroyo bach")

	priceWords    = word.NewStems("*price* *preis* prix precio* preço* prezz* *pris tarif* cost* lmp lbmp rrp smp pld pun")
	notPriceWords = word.NewStems("volume* volumen *demand* load charge nachfrage *menge quantity trades count counterparties generation consumption consommation change")
)

func namesKind(kind Kind, c layout.Column) bool {
	if kind == Price {
		return priceWords.In(c.Texts()...)
	}
	return flowWords.In(c.Texts()...)
}

// measuresOther reports whether a column's headings say that it is not of the kind.
func measuresOther(kind Kind, c layout.Column) bool {
	texts, stated := c.Texts(), headingUnit(kind, c)
	switch {
	case otherUnit(kind, c) != "":
		return true
	case kind == Price:
		return !stated.Found && notPriceWords.In(texts...) && !priceWords.In(texts...)
	case flowWords.In(texts...) || placeWords.In(texts...):
		return false
	case stated.Rate:
		return slices.ContainsFunc(texts, func(text string) bool { return strings.HasPrefix(word.Fold(text), "evap") })
	}
	return storageWords.In(texts...) || levelWords.In(texts...) || otherWords.In(texts...) || priceWords.In(texts...)
}

// aDetail matches a line that gives one figure of the site, such as "Elevation: 1200".
var aDetail = regexp.MustCompile(`(?i)[:=] ?\d|\d ?(?:m|ft|hm3|af)\b|sea level|capacity`)

func stockNamed(texts ...string) string {
	switch {
	case flowWords.In(texts...) || placeWords.In(texts...):
	case storageWords.In(texts...) || volumeWords.In(texts...) && heldWords.In(texts...):
		return "storage"
	case levelWords.In(texts...):
		return "level"
	}
	return ""
}

// isExtreme goes by the last heading alone, as those above it may span a mean too.
func isExtreme(c layout.Column) bool {
	i := len(c.Names) - 1
	return i >= 0 && extremeWords.In(c.Names[i]) && !placeWords.In(c.Names[i])
}

// mostlyRises tells a running total from a volume that is "accumulated" over each row alone.
func (c *column) mostlyRises() bool {
	rises, falls := 0, 0
	for i := 1; i < len(c.line.Spans); i++ {
		if change := c.line.Spans[i].Value - c.line.Spans[i-1].Value; change > 0 {
			rises++
		} else if change < 0 {
			falls++
		}
	}
	return rises >= 5*falls
}

// warnOfQuantity looks for what the file calls an inflow: in its heading, on every row, or in the title.
func (c *column) warnOfQuantity() {
	t := c.source.table
	warn := func(where, text, what string) {
		c.source.doubts.warn(ofQuantity, extent(c.line.Spans), "comes from a file in which %s says %s, so it seems to be a %s and no inflow. Choose another column, other rows or another file.", where, ask.Quote(text), what)
	}
	if runningWords.In(c.Texts()...) && c.mostlyRises() {
		warn("the heading", c.Label(), "running total")
	}
	if isExtreme(c.Column) {
		warn("the heading", c.Label(), "highest or lowest flow")
	}
	if c.stated != nil && c.stated.Rate || flowWords.In(c.Texts()...) {
		return
	}
	if what := stockNamed(c.Texts()...); what != "" {
		warn("the heading", c.Label(), what)
		return
	}
	if volumeWords.In(c.Texts()...) && slices.ContainsFunc(t.Columns, func(other layout.Column) bool { return levelWords.In(other.Names...) }) &&
		!slices.ContainsFunc(t.Columns, func(other layout.Column) bool {
			return flowWords.In(other.Names...) && !inflowWords.In(other.Names...) && !releaseWords.In(other.Names...)
		}) {
		warn("the heading, beside a level,", c.Label(), "storage")
		return
	}
	var labels []string
	for _, other := range t.Columns {
		if values := t.Distinct(other, 2); len(values) == 1 && !other.Timing && !siteWords.In(other.Names...) {
			labels = append(labels, values[0])
		}
	}
	if flowWords.In(labels...) {
		return
	}
	if i := slices.IndexFunc(labels, func(label string) bool { return stockNamed(label) != "" }); i >= 0 {
		warn("every row", labels[i], stockNamed(labels[i]))
		return
	}
	lines := preamble(t.Table)
	for _, line := range lines {
		if what := stockNamed(line); what != "" && !aDetail.MatchString(line) && !flowWords.In(lines...) {
			warn("the title", line, what)
		}
	}
}

var siteWords = word.NewStems("site station* lake reservoir location estaci* quality approval")
