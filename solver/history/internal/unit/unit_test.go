package unit

import (
	"math"
	"slices"
	"strings"
	"testing"
)

// The sizes are in cubic metres, from the definitions of the foot, the acre and the gallon.
const foot3, acreFt, usGallon = 0.028316846592, 1233.48183754752, 0.003785411784

var volumeHeadings = map[float64]string{
	1:    "m3|Volume (m³)|cubic meters|mètres cubes|metros cúbicos|Kubikmeter|Inflow/m3|kL|m^3|vol_m3|Gauge 12 (m3)|m<sup>3</sup>",
	1e-3: "Volume (litres)|V (l)",
	1e3: "1000 m3|(1,000 m³)|1.000 m³|(10³ m³)|(103 m3)|Inflow 1000 m3|dam³|thousands of cubic metres|milliers de m3|miles de m3|" +
		"Aportación (mil m3)|milhares de metros cúbicos|Tsd. m³|Tausend Kubikmeter|'000 m3|m3 x 1000|m3 (thousands)|ML|megalitres|k m3|" +
		"Inflow in thousands (m3)|x1000 m3|million litres|тыс. м3|m3 ('000s)|décamètres cubes",
	1e4: "10^4 m3|(104 m3)|入库水量(万m³)|ha-m",
	1e6: "hm3|Hm³|Mm³|M m3|MCM|MMC|million cubic metres|Inflow (Million Cubic Meters)|millions de mètres cubes|millones de m3|" +
		"milhões de m³|Mio. m³|Millionen Kubikmeter|hectómetros cúbicos|10⁶ m³|10**6 m3|1e6 m3|1E+06 m3|106 m3|Inflow 106 m3|m3 x 10^6|GL|" +
		"hm3 (million m3)|InflowMCM|mln m3|milj. m3|'000 ML|百万m3|Monthly total (hm3)|m³ (en millions)|1 000 000 m3|Mill Creek (hm3)",
	1e8:             "10^8 m3|10⁸m³|亿m3|hundred million m3",
	1e9:             "km³|BCM|billion cubic metres|milliards de m3|Mrd. m³|mil millones de m3|miles de millones de m3|bilhões de m3|thousand million m3",
	1e6 * foot3:     "million cubic feet|Mcft|millions de pieds cubes",
	1e9 * foot3:     "TMCft|thousand million cubic feet",
	acreFt:          "af|acre-feet|ac-ft|Acre Ft.",
	1e3 * acreFt:    "TAF|1000 ac-ft|thousands of acre-feet|1000s acre feet|acre-feet (thousands)|KAF",
	86400 * foot3:   "cfs-days|cfs days|sfd|second-foot-days|(ft3/s)-d",
	86400e3 * foot3: "ksfd|1000 cfs-days",
	86400:           "cumec-days|m3/s·d|m³/s-jours|m3/s * day",
	1e6 * usGallon:  "million US gallons",
}

var rateHeadings = map[float64]string{
	1: "m3/s|m³ s⁻¹|m3s-1|m3.s-1|Q_m3s|Qm3s|cumecs|cubic metres per second|cubic metres a second|mètres cubes par seconde|metros cúbicos por segundo|" +
		"Kubikmeter pro Sekunde|m3/seg|mc/s|m?/s|mÂ³/s|Gauge 103 (m3/s)|Thousand Springs (m3/s)|ML Weir (m3/s)|Q / m3 s-1|Vannføring m3/s|" +
		"(mean m3/s, provisional)|Débit journalier (m3/s)|m3/s per month|3 miles above the dam (m3/s)|Mille Îles (m3/s)|Log Creek (m3/s)|Half Moon Creek (m3/s)|" +
		"Q2019 (m3/s)|Alder/Birch (m3/s)|Site 10 (m3/s)|Site 100, m3/s",
	1e-3:                   "l/s|L s-1|Qls|litres par seconde|litros por segundo|Liter pro Sekunde|dm3/s|10^-3 m3/s",
	1e3:                    "1000 m3/s|(thousand m3/s)",
	foot3:                  "cfs|ft^3/s|cusecs|Discharge, cubic feet per second (Mean)|FlowCFS|second-feet|AF Canal (cfs)",
	1e3 * foot3:            "kcfs|1000 cfs|thousand cubic feet per second",
	1.0 / 86400:            "cubic meters per day|m3/d|m3 d-1|m³/jour|m3 al día|m3 por dia|m3 je Tag|Inflow per day (m3)|m3 (per day)|m3/24h",
	1e3 / 86400:            "ML/day|Ml/d|megalitres per day|1000 m3/d",
	1e6 / 86400:            "hm3/día|million m3 per day|MCM/day",
	1.0 / 3600:             "m3/h|flow_m3h|Kubikmeter je Stunde",
	acreFt / 86400:         "af_day|acre-feet per day",
	1e6 * usGallon / 86400: "MGD|million US gallons per day",
}

func headings(list string) []string {
	return strings.Split(list, "|")
}

func TestWater(t *testing.T) {
	for rate, all := range map[bool]map[float64]string{false: volumeHeadings, true: rateHeadings} {
		for cubicMetres, list := range all {
			for _, heading := range headings(list) {
				f := FindWater(heading)
				if !f.Sure() || f.Rate != rate || !same(f.Factor*1e6, cubicMetres) {
					t.Errorf("%s: got %+v, want %g m3", heading, f, cubicMetres)
				}
				if again := FindWater(f.Name); !again.Sure() || !again.Same(f.Unit) {
					t.Errorf("%s: its name %q reads back as %+v", heading, f.Name, again)
				}
			}
		}
	}
	for _, heading := range headings("acre-ft/month|hm3/mes|Mio. m³ pro Monat|Inflow per month (hm3)") {
		if f := FindWater(heading); !f.Sure() || !f.Monthly {
			t.Errorf("%s: got %+v, want a monthly volume", heading, f)
		}
	}
}

func TestWhatIsLeftOverIsADoubt(t *testing.T) {
	for _, heading := range headings("mil. m3|billones de m3|MCF|TMC|million gallons per day|m3/s x 10|m3/s*1000|Gauge 104 m3/s|Gauge 100 cfs|" +
		"cfs (thousands)|TAF (thousands)|m3/capita|m3/s/unit|(m3 zilnic)|(sute m3)|m m3|m3/m|m3/s or cfs|log flow (m3/s)|m3 per decade|" +
		"(2 x m3/s)|dozens of m3|m3/10 days|m3 (x 0.1)|10-3 m3/s|m3/s (tenths)|m3/s / 100") {
		if f := FindWater(heading); !f.Found || f.Doubt == "" {
			t.Errorf("%s: got %+v, want a doubt", heading, f)
		}
	}
	for _, heading := range headings("l/s/km2|m3/s per km2|l s-1 km-2|m3/ha|cfs per square mile|silt (g/m3)|mg/l|kWh/m3|Flow|Dam 3|L Bank|Level (m)") {
		if f := FindWater(heading); f.Found {
			t.Errorf("%s: got %+v, want no water", heading, f)
		}
	}
}

var priceHeadings = []struct {
	factor         float64
	currency, list string
}{
	{1, "EUR", "EUR/MWh|[€/MWh]|Price (EUR/MWhe)|euros par mégawattheure|Euro pro Megawattstunde|euros por megavatio hora|price_eur_mwh|€ MWh-1|" +
		"EUR2020/MWh|FR [€/MWh]|Price EUR (per MWh)|k€/GWh|kEUR/GWh|Dänemark 1 [€/MWh] Originalauflösungen|€ le MWh|SE 100 (EUR/MWh)"},
	{1, "$", "$/MWHr|Mid C ($/MWh)|dollars per megawatt-hour|2020 $/MWh"},
	{1, "USD", "US$/MWh|USD per MWh|U$S/MWh"},
	{1, "BRL", "R$/MWh|reais por MWh"},
	{1, "", "Price per MWh|Currency/MWh|mills/kWh|Price of all hubs per MWh"},
	{10, "EUR", "c€/kWh|ct€/kWh|€ct/kWh|EUR cent/kWh|euro cents per kWh|centimes d'euro par kWh|céntimos de euro por kWh|snt/kWh|EUR/100 kWh|ct/kWh (EUR)"},
	{10, "USD", "US cents/kWh|cUSD/kWh|ctv USD/kWh"},
	{10, "", "ct/kWh|øre/kWh|Cent je Kilowattstunde|Price per kWh (cents)|Price in cents, per kWh|¢/kWh|centavos por kWh"},
	{10, "GBP", "p/kWh|pence per kWh"},
	{10, "CHF", "Rappen/kWh|Preis (Rp./kWh)"},
	{1000, "IDR", "Harga (Rp/kWh)|IDR/kWh"},
	{1000, "JPY", "JPY/kWh|システムプライス(円/kWh)"},
	{1000, "", "Price per kWh|R/kWh|FCFA/kWh"},
	{1000, "COP", "COP/kWh|thousand COP/MWh|miles de COP/MWh"},
	{0.01, "", "cents/MWh"},
}

func TestPrices(t *testing.T) {
	for _, c := range priceHeadings {
		for _, heading := range headings(c.list) {
			f := FindPrice(heading)
			if !f.Sure() || !same(f.Factor, c.factor) || f.Currency != c.currency {
				t.Errorf("%s: got %+v, want %g %s/MWh", heading, f, c.factor, c.currency)
			}
			if again := FindPrice(f.Name); !again.Sure() || !again.Same(f.Unit) {
				t.Errorf("%s: its name %q reads back as %+v", heading, f.Name, again)
			}
		}
	}
	for _, heading := range headings("Price (Rp/kWh)|bani/kWh|EUR/MWh x 100|EUR/MWh (NOK)|EUR/MWh (cents)|Price (cents)|Price (k€)|$/MMBtu|p/therm|" +
		"$/MW|$/MW-day|€/kW|EUR/MWh or ct/kWh|EUR/MWh/year") {
		if f := FindPrice(heading); !f.Found || f.Doubt == "" {
			t.Errorf("%s: got %+v, want a doubt", heading, f)
		}
	}
	for _, heading := range headings("Volume (MWh)|Price|Price (EUR)|Mid C|m3/kWh|g/kWh|CT") {
		if f := FindPrice(heading); f.Found {
			t.Errorf("%s: got %+v, want no unit", heading, f)
		}
	}
	if got := FindPrice("Rp/kWh").Readings; !slices.Equal(got, []string{"IDR/kWh", "Rappen/kWh"}) {
		t.Errorf("Rp may be %q", got)
	}
}

func TestAreasAndHeights(t *testing.T) {
	for heading, km2 := range map[string]float64{
		"km²": 1, "Area (1000 ha)": 10, "10⁴ m²": 0.01, "millions de m2": 1, "thousand acres": 4.0468564224, "hectáreas": 0.01, "Area (ha x 1000)": 10,
	} {
		if f := FindArea(heading); !f.Sure() || !same(f.Factor, km2) {
			t.Errorf("%s: got %+v, want %g km2", heading, f, km2)
		}
	}
	for heading, metres := range map[string]float64{"Cote (m NGF)": 1, "Elevation (ft, NGVD 29)": 0.3048, "m ü. M.": 1, "Stage (0.01 ft)": 0.003048, "Level (m a.s.l.)": 1} {
		if f := FindHeight(heading); !f.Sure() || !same(f.Factor, metres) {
			t.Errorf("%s: got %+v, want %g m", heading, f, metres)
		}
	}
}

func TestScaledLines(t *testing.T) {
	for line, want := range map[string]string{
		"All figures in thousands": "thousands", "(en milliers)": "milliers", "Scale factor: 0.1": "0.1", "Values x 1000": "1000",
		"Number of values: 100": "", "Station 1000": "", "Serves two million people": "", "Altitude: 100": "",
	} {
		if got := Scaled(line); got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

// FuzzGrammar also checks that a sure unit has a name and a usable factor.
func FuzzGrammar(f *testing.F) {
	for _, list := range []string{volumeHeadings[1e6], volumeHeadings[86400], rateHeadings[1], priceHeadings[0].list, priceHeadings[5].list, "1000 ha|0.01 ft"} {
		for _, heading := range headings(list) {
			f.Add(heading)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		Scaled(text)
		Other(text)
		for _, find := range []func(string) Finding{FindWater, FindPrice, FindArea, FindHeight} {
			if got := find(text); got.Sure() && (!(got.Factor > 0) || math.IsInf(got.Factor, 0) || got.Name == "") {
				t.Fatalf("%q gives %+v", text, got)
			}
		}
	})
}
