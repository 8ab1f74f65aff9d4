package typed

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestNumber(t *testing.T) {
	for text, want := range map[string]float64{
		"0,9": 0.9, "0.9": 0.9, ",5": 0.5, "5.": 5, " 42 ": 42, "+3": 3, "−12,5": -12.5, "- 4": -4,
		"250 000": 250000, "250\u00a0000": 250000, "250\u202f000,5": 250000.5, "250'000": 250000,
		"1,234.5": 1234.5, "1.234,5": 1234.5, "1,000,000": 1e6, "1.000.000": 1e6, "1 234,567": 1234.567,
		"0,125": 0.125, "0.125": 0.125, "1234,567": 1234.567, "1,2340": 1.234, "2e5": 2e5, "1,234E-2": 0.01234,
	} {
		if got, err := Number(text, Unknown); err != nil || got != want {
			t.Errorf("Number(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "abc", "NaN", "Inf", "0x10", "1_000", "1 2", "12,34,5", "1.2.3", "1,2.3", "5 %", "1e999", "--1", ".", "0 500"} {
		if got, err := Number(text, Point); err == nil {
			t.Errorf("Number(%q) = %v; want an error", text, got)
		}
	}
}

func TestNumberAsksWhenAmbiguous(t *testing.T) {
	for _, c := range []struct {
		text         string
		point, comma float64
	}{{"1,200", 1200, 1.2}, {"250.000", 250, 250000}, {"-12,345", -12345, -12.345}} {
		var fault *Error
		if _, err := Number(c.text, Unknown); !errors.As(err, &fault) || !fault.NeedsMark() {
			t.Errorf("Number(%q) gave %v; want a question", c.text, err)
		}
		if got, _ := Number(c.text, Point); got != c.point {
			t.Errorf("%q with a decimal point = %v; want %v", c.text, got, c.point)
		}
		if got, _ := Number(c.text, Comma); got != c.comma {
			t.Errorf("%q with a decimal comma = %v; want %v", c.text, got, c.comma)
		}
	}
}

func TestWhole(t *testing.T) {
	for text, want := range map[string]uint64{
		"0": 0, "1,000": 1000, "1.000": 1000, "1 000 000": 1e6, "1e6": 1e6, "12.0": 12, "18446744073709551615": math.MaxUint64,
	} {
		if got, err := Whole(text); err != nil || got != want {
			t.Errorf("Whole(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{"-1": "negative", "1,5": "whole", "1e30": "too large", "x": "not a number"} {
		if _, err := Whole(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Whole(%q) gave %v; want %q", text, err, want)
		}
	}
}

func TestProbability(t *testing.T) {
	for text, want := range map[string]float64{
		"0,9": 0.9, "90 %": 0.9, "90%": 0.9, "90\u00a0%": 0.9, "90": 0.9, "9 in 10": 0.9, "9 years out of 10": 0.9, "19/20": 0.95,
		"1": 1, "1 %": 0.01, "0": 0, "100": 1, "99,999 %": 0.99999, "41.1%": 0.411, "9e1 %": 0.9,
	} {
		if got, err := Probability(text); err != nil || got != want {
			t.Errorf("Probability(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "%", "1.5", "9", "101", "120 %", "-0.1", "11 in 10", "1/0", "often"} {
		if got, err := Probability(text); err == nil {
			t.Errorf("Probability(%q) = %v; want an error", text, got)
		}
	}
}

func TestList(t *testing.T) {
	for text, want := range map[string][]float64{
		"": nil, "4; 6;8;": {4, 6, 8}, "4, 6, 8": {4, 6, 8}, "4 6  -8": {4, 6, -8}, "4,5\t6,5": {4.5, 6.5}, "4\r\n6": {4, 6},
		"4,5": {4.5}, "1 200; 950": {1200, 950}, "1\u00a0200": {1200}, "1,250; 0,5": {1.25, 0.5}, "1,250; 0.5": {1250, 0.5},
	} {
		if got, err := List(text, Unknown); err != nil || !slices.Equal(got, want) {
			t.Errorf("List(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"120 150 180": "one number or several", "4,6,8": "semicolon", "950; 1.200": "two ways", "4; x": "“x” is not a number",
	} {
		if _, err := List(text, Unknown); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("List(%q) gave %v; want %q", text, err, want)
		}
	}
}

func TestWrittenNumbersReadBackExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 3000 {
		value := float64(random.IntN(2e7)-1e7) / math.Pow10(random.IntN(7))
		if i%3 == 0 {
			value = random.NormFloat64() * math.Pow10(random.IntN(80)-40)
		}
		for _, mark := range []Mark{Unknown, Point, Comma} {
			if got, err := Number(FormatGrouped(value), mark); err != nil || got != value {
				t.Fatalf("%v written as %q came back as %v, %v", value, FormatGrouped(value), got, err)
			}
			if got, err := List(FormatList([]float64{value}), mark); err != nil || got[0] != value {
				t.Fatalf("%v in a list came back as %v, %v", value, got, err)
			}
		}
		p := random.Float64()
		if i%2 == 0 {
			p = float64(random.IntN(100001)) / 1e5
		}
		if got, err := Probability(FormatProbability(p)); err != nil || got != p {
			t.Fatalf("%v written as %q came back as %v, %v", p, FormatProbability(p), got, err)
		}
	}
	if got := FormatGrouped(-1234567.5) + "|" + FormatProbability(0.9); got != "-1 234 567.5|90 %" {
		t.Errorf("wrote %q", got)
	}
}

// FuzzNumbers checks that what is read is finite and reads back, and that a plain number means what it does in Go.
func FuzzNumbers(f *testing.F) {
	for _, seed := range []string{"0,9", "-250 000.5e-3", "1.234,5", "90 %", "9 in 10", "4; 5,5\t6", "1,200"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		value, err := Number(text, Point)
		if plain, plainErr := strconv.ParseFloat(text, 64); err == nil && plainErr == nil && plain != value {
			t.Fatalf("%q is read as %v", text, value)
		}
		values, err := List(text, Unknown)
		if again, againErr := List(FormatList(values), Unknown); err == nil && (againErr != nil || !slices.Equal(again, values)) {
			t.Fatalf("%v is read back as %v, %v", values, again, againErr)
		}
		p, err := Probability(text)
		if again, _ := Probability(FormatProbability(p)); err == nil && (again != p || p < 0 || p > 1) {
			t.Fatalf("%q is read as %v, and back as %v", text, p, again)
		}
	})
}
