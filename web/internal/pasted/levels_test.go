package pasted

import (
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

func TestLevelTablesAreReadHoweverTheyWereCopied(t *testing.T) {
	want := solver.LevelTable{{Level: 700.5, Storage: 0, Area: 2}, {Level: 780, Storage: 1250, Area: 28.2}}
	for name, text := range map[string]string{
		"written by the form": FormatLevels(want, units.Metric.Value),
		"cells":               "700,5\t0\t2\r\n780\t1 250\t28,2\r\n",
		"commas":              "700.5,0,2\n780,1250,28.2",
		"commas and spaces":   "700.5, 0, 2\n780, 1250, 28.2",
		"spaces":              "700,5   0   2\n780  1250  28,2",
		"a gap":               "700,5\t0\t2\n750\t#N/A\t9\n780\t1250\t28,2",
		"a title":             "2019 survey\nLevel (m)\tVolume (hm3)\tArea (km2)\n700.5\t0\t2\n780\t1250\t28.2",
		"from the top":        "780;1250;28.2\n700.5;0;2",
		"headings":            "Surface (ha)\tCote (m)\tVolume (m3)\n200\t700,5\t0\n2820\t780\t1250000000",
	} {
		for _, mark := range []typed.Mark{typed.Unknown, typed.Comma} {
			if got, _, err := Levels(text, typed.Reader{Mark: mark}, nil); err != nil || !slices.Equal(got, want) {
				t.Errorf("%s, mark %q: %v, %v", name, mark, got, err)
			}
		}
	}
}

func TestUnclearLevelTablesAreAskedAbout(t *testing.T) {
	for text, want := range map[string]string{
		"Level;Storage\n1;2\n3;4":            "unit of the level",
		"Feet and acre-feet\n1\t2\n3\t4":     "which column holds the level",
		"m;hm3\n1;0\n2;5\n3;4":               "Line 4",
		"1\t0\n2\t5\n3\t4":                   "Line 3",
		"1;2;3;4":                            "Give each row",
		";":                                  "Give each row",
		"1\t2\t3\t4\n2\t3\t4\t5":             "which column holds the level",
		"1;2\n3;x\n5;6":                      "Row 2: “x” is not a number",
		"1;2\n3;4\n5;":                       "Row 3: Give each row",
		"1;2\n3;1,200":                       "two ways",
		"1\t2\n3\t1,200":                     "1200 with a decimal point",
		"m;Live hm3;Total hm3\n1;0;2\n2;5;7": "2 columns could hold the storage",
	} {
		if got, _, err := Levels(text, typed.Reader{Mark: typed.Unknown}, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, %v; want %q", text, got, err, want)
		}
	}
}

func TestRowsWithNoHeadingsAreInTheFormsUnits(t *testing.T) {
	want := solver.LevelTable{{Level: 1027.176}, {Level: 1127.76, Storage: 1233.48183755}}
	for _, text := range []string{
		"3370; 0\n3,700; 1,000,000", "3370\t0\n3700\t1000000", "3370 ft; 0 af\n1127.76 m; 1 maf", "3370'\t0 taf\n3700'\t1000 taf", `"3370";"0"` + "\n" + `"3700";"1e6"`,
	} {
		if got, _, err := Levels(text, typed.Reader{Units: units.US}, nil); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
}
