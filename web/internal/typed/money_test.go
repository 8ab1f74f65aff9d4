package typed

import (
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver/units"
)

var inDollars, inEuros = Reader{Units: units.US, Currency: "USD"}, Reader{Currency: "EUR"}

func TestMoneyIsReadAsThePagesWriteIt(t *testing.T) {
	for reader, texts := range map[Reader]string{
		inDollars: "$20,500,000|$20.5 million|$20.5M|20,500k|20.5e6|USD 20500000|20 500 000 usd|$0.0205bn",
		inEuros:   "20 500 000 €|20,5 M€|€20.5 million|20,5 millions EUR|2.05e7",
	} {
		for text := range strings.SplitSeq(texts, "|") {
			if got, err := reader.Money(text); got != 20_500_000 || err != nil {
				t.Errorf("%s: got %v (%v)", text, got, err)
			}
		}
	}
	if got, _ := inDollars.Money("-$1,200"); got != -1200 {
		t.Errorf("a loss is %v", got)
	}
	for _, text := range []string{"€", "million", "5 maf", "€€5", "1,200 €", "1e308 M", "5 USD"} {
		if got, err := inEuros.Money(text); err == nil {
			t.Errorf("%s gives %v", text, got)
		}
	}
}

func TestAPriceMayHaveItsCurrencyAlone(t *testing.T) {
	price := units.PerEnergy.Of
	for text, want := range map[string][]units.Quantity{
		"$35": {price(35)}, "35 $": {price(35)}, "35 USD": {price(35)}, "$1 200": {price(1200)}, "$35; $40.5": {price(35), price(40.5)}, "$35 $40": {price(35), price(40)},
	} {
		if got, err := inDollars.Quantities(text, units.PerEnergy); !slices.Equal(got, want) {
			t.Errorf("%s: got %v (%v)", text, got, err)
		}
	}
	if got, err := inDollars.Quantity("$35", units.Volume); err == nil {
		t.Errorf("$35 is a volume of %v", got)
	}
}

func TestAnotherCurrencyIsNotTakenForTheStudys(t *testing.T) {
	_, amount := inEuros.Money("$5 million")
	_, rate := inEuros.Quantity("40 $/af", units.PerVolume)
	_, prices := inEuros.Quantities("$35/MWh", units.PerEnergy)
	for _, err := range []error{amount, rate, prices} {
		if err == nil || !strings.Contains(err.Error(), "not in the study's currency, EUR") {
			t.Errorf("got %v", err)
		}
	}
	if got, err := (Reader{Currency: "CAD"}).Money("$5"); got != 5 {
		t.Errorf("Canadian dollars: %v (%v)", got, err)
	}
}
