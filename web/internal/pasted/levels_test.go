package pasted

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

func readLevels(text string, options LevelOptions) (solver.LevelTable, error) {
	sheet, err := SplitLevels(text)
	if err != nil {
		return nil, err
	}
	return sheet.Table(options)
}

func TestLevelTablesAreReadHoweverTheyWereSaved(t *testing.T) {
	want := solver.LevelTable{{Level: 700.5, Storage: 0, Area: 2}, {Level: 780, Storage: 1250, Area: 28.2}}
	for name, text := range map[string]string{
		"written by the form":   FormatLevels(want),
		"no headings":           "700.5\t0\t2\n780\t1250\t28.2",
		"commas":                "700.5,0,2\n780,1250,28.2",
		"commas and spaces":     "700.5, 0, 2\n780, 1250, 28.2",
		"spaces":                "Level (m)  Volume (hm3)  Area (km2)\n700,5   0   2\n780  1250  28,2",
		"French":                "\ufeffCote (m NGF);Volume (Mm³);Surface (ha)\r\n700,5;0;200\r\n780;1 250;2 820\r\n",
		"from the top":          "780;1250;28.2\n700.5;0;2",
		"other order":           "Area_m2,Note,Elevation_m,Storage_m3\n2000000,sill,700.5,0\n28200000,crest,780,1250000000",
		"quoted thousands":      "Level (m),Storage (1000 m3),Area (ha)\n700.5,0,200\n780,\"1,250,000\",\"2,820\"",
		"title, units and note": "Survey of 1999\n\nLevel;Storage;Area\nm;10^6 m^3;km²\n700.5;0;2\n780;1250;28.2\n\nSource: the owner",
		"units alone":           "m\thm3\tkm2\n700.5\t0\t2\n780\t1250\t28.2",
	} {
		if got, err := readLevels(text, LevelOptions{}); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestUnclearLevelTablesAreAskedAbout(t *testing.T) {
	for text, want := range map[string]string{
		"Level;Storage\n1;2\n3;4":                                "unit of the level",
		"Level (m);Storage (100 m3)\n1;2\n3;4":                   "unit of the storage",
		"Level (ft),Live storage (af),Total storage (af)\n1,2,3": "“Live storage (af)” and “Total storage (af)”",
		"Storage (hm3);Area (ha)\n1;2":                           "No column holds the level",
		"1;2;3;4":                                                "more than three",
		"1;2\n3;x\n5;6":                                          "Row 2: “x” is not a number",
		"1;2\n3;4\n5;":                                           "Row 3 has no storage",
		"1;x\n3;4\n5;6":                                          "Row 1: “x”",
		"1;2\n3;1,200":                                           "two ways",
		"nothing":                                                "no table",
	} {
		if got, err := readLevels(text, LevelOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, %v; want %q", text, got, err, want)
		}
	}
}

func TestAnswersSettleALevelTable(t *testing.T) {
	got, err := readLevels("Elevation,Live storage,Total storage,Area\n1000,0,1000,640\n2000,1,2000,640", LevelOptions{
		StorageColumn: "Total storage", Units: map[*Quantity]string{Level: "ft", Storage: "taf", Area: "acres"},
	})
	// An acre-foot is 1,233.48183754752 m³, and 640 acres are a square mile of 2.589988110336 km².
	if want := (solver.LevelRow{Level: 304.8, Storage: 1233.48183755, Area: 2.58998811034}); err != nil || got[0] != want {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

// A table's storage is the integral of its area over its level, which holds only if all three units are right.
func TestPublishedLevelTablesAgreeWithThemselves(t *testing.T) {
	for name, options := range map[string]LevelOptions{
		"detroit_area_capacity.csv":    {},
		"powell_elevation_storage.csv": {StorageColumn: "Total Storage (ac-ft)"},
	} {
		text, err := os.ReadFile(filepath.Join("..", "..", "..", "..", "shared", "data", name))
		if err != nil && os.Getenv("CI") != "true" {
			t.Skip("the published tables are not beside the checkout")
		}
		table, err := readLevels(string(text), options)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		integral, last := 0.0, len(table)-2 // Powell's last row is a sentinel
		for i := range last {
			integral += (table[i].Area + table[i+1].Area) / 2 * (table[i+1].Level - table[i].Level)
		}
		if stored := table[last].Storage - table[0].Storage; math.Abs(integral/stored-1) > 0.02 {
			t.Errorf("%s: the areas hold %.1f hm³, the storages %.1f", name, integral, stored)
		}
	}
}
