package pasted

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/web/internal/typed"
)

var quarter = []string{"Jan", "Feb", "Mar"}

func TestBlocksAreReadHoweverTheyWereCopied(t *testing.T) {
	const want = "[[1.5 4] [2 5] [3 6]]"
	for name, block := range map[string]string{
		"rows":                  "1.5\t4\n2\t5\n3\t6",
		"columns":               "1,5\t2\t3\r\n4\t5\t6\r\n",
		"semicolons":            "1,5;4\n2;5\n3;6",
		"labelled rows":         "Jan\t1.5\t4\nFeb\t2\t5\nMar\t3\t6",
		"years by months":       "Year\tJan\tFeb\tMar\n1999\t1.5\t2\t3\n2000\t4\t5\t6",
		"months by years":       "\t1999\t2000\nJanuary\t1.5\t4\nFebruary\t2\t5\nMarch\t3\t6",
		"years alone":           "1999\t1.5\t2\t3\n2000\t4\t5\t6",
		"water years":           "1999/00\t1.5\t2\t3\n2000/01\t4\t5\t6",
		"another first month":   "Mar\tJan\tFeb\n3\t1.5\t2\n6\t4\t5",
		"a title and blank row": "Inflows (hm3)\t\t\n\t\t\nJan\tFeb\tMar\n1.5\t2\t3\n4\t5\t6",
		"empty first column":    "\t1.5\t4\n\t2\t5\n\t3\t6",
		"gaps in a square":      "\tJan\tFeb\tMar\n2001\t1.5\t\t3\n2002\t#N/A\t2\t-\n2003\t4\t5\t6",
		"three decimals":        "1,500\t4,0\n2,000\t5\n3\t6",
		"a yearly total":        "Jan\tFeb\tMar\tTotal\tYear\n1.5\t2\t3\t6.5\t1999\n4\t5\t6\t15\t2000",
		"commas":                "Year,Jan,Feb,Mar\n1999,1.5,2,3\n2000,4,5,6",
		"quoted":                "\"1,5\";\"4\"\n\"2\";\"5\"\n\"3\";\"6\"",
	} {
		if got, err := Block(block, quarter, EitherWay, typed.Unknown); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%s: %v, %v; want %s", name, got, err, want)
		}
	}
}

func TestUnclearBlocksAreAskedAbout(t *testing.T) {
	const square = "1\t2\t3\n4\t5\t6\n7\t8\t9"
	for block, want := range map[string]string{
		square: "row or a column",
		"Year\tJan\tFeb\tMar\n1999\t1\t2\t3\nTotal\t1\t2\t3": "“Total” would count",
		"1\t2\t3\t6":                            "Leave out any totals",
		"1\t2\t3\n4\tfive\t6":                   "For Feb: “five” is not a number",
		"1\t\t3\n4\t\t6":                        "For Feb: there is no value",
		"1,200\t2\t3":                           "two ways",
		"words\nonly":                           "no numbers",
		"2001\t1\t2\n2002\t3\t4\n2003\t5\t6":    "needs 3",
		"Apr\tMay\tJun\n1\t2\t3":                "Apr",
		"Okt\tNov\tDez\n1\t2\t3\n1.5\t2.5\t3.5": "Nov",
	} {
		if got, err := Block(block, quarter, EitherWay, typed.Unknown); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, %v; want %q", block, got, err, want)
		}
	}
	if got, _ := Block(square, quarter, InColumns, typed.Unknown); fmt.Sprint(got) != "[[1 4 7] [2 5 8] [3 6 9]]" {
		t.Errorf("by columns: %v", got)
	}
}

// FuzzPastes checks that a paste gives an error, or values for every period, or a table that reads back.
func FuzzPastes(f *testing.F) {
	for _, seed := range []string{"Year\tJan\tFeb\tMar\n1999\t1,5\t-\t3\n2000\t4\t5\t6", "1;2\n3;4\n5;6", "m,hm3\n1,0\n\"2\",5"} {
		f.Add(seed, "")
		f.Add(seed, string(InColumns))
	}
	f.Fuzz(func(t *testing.T, text, way string) {
		lists, err := Block(text, quarter, Orientation(way), typed.Unknown)
		if err == nil && (len(lists) != len(quarter) || slices.ContainsFunc(lists, func(list []float64) bool { return len(list) == 0 })) {
			t.Fatalf("got %v", lists)
		}
		if table, _, err := Levels(text, typed.Unknown); err == nil {
			if again, _, err := Levels(FormatLevels(table), typed.Unknown); err != nil || !slices.Equal(again, table) {
				t.Fatalf("%v is read back as %v, %v", table, again, err)
			}
		}
	})
}
