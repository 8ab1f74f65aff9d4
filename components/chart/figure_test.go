package chart

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
)

func TestCSVHoldsTheNamedSeries(t *testing.T) {
	x, y := Axis{Name: "Month", Labels: []string{"=1+1", "Feb"}}, Axis{Name: "Inflow", Unit: "hm³"}
	for want, series := range map[string][]Series{
		"Month,Mean (hm³),\"Range, low (hm³)\",\"Range, high (hm³)\"\n'=1+1,-1.5,1,3\nFeb,,2,4\n": {
			{Name: "Mean", Points: Indexed([]float64{-1.5, math.NaN()})},
			Band("Range", Water, Indexed([]float64{1, 2}), Indexed([]float64{3, 4})),
			Horizontal("Limit", 9),
		},
		"Series,Month,Inflow (hm³)\n'@a,'=1+1,1\nb,Feb,2\n": {
			{Name: "@a", Points: []Point{{0, 1}}}, {Name: "b", Points: []Point{{1, 2}}},
		},
	} {
		if got := string(Figure{X: x, Y: y, Series: series}.Table().CSV()); got != "\ufeff"+want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestDrawingKeepsGapsAndZeroBounds(t *testing.T) {
	f := Figure{Y: Axis{Min: new(0.0)}, Series: []Series{Bundle("", Ink, [][]Point{{{0, 1.0 / 3}, {1, 12345678.9}}})}}
	text, err := json.Marshal(f.Drawing())
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`"data":[[0,0.33333333333],[1,12345678.9],[0,null]]`, `"min":0`} {
		if !strings.Contains(string(text), want) {
			t.Errorf("no %s in %s", want, text)
		}
	}
}
