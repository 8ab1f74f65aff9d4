package history_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
)

func nearRow(a, b solver.LevelRow) bool {
	return near(a.Level, b.Level, 1e-6) && near(a.Storage, b.Storage, 1e-6) && near(a.Area, b.Area, 1e-6)
}

func TestLevelTables(t *testing.T) {
	// 1,000 ft, and 10,000 acre-feet on 1,000 acres, in metric units.
	want := solver.LevelTable{
		{Level: 304.8, Storage: 0, Area: 4.0468564}, {Level: 307.848, Storage: 12.334818, Area: 8.0937128}, {Level: 310.896, Storage: 49.339274, Area: 12.140569},
	}
	const feet = "1000,0,1000\n1010,10000,2000\n1020,40000,3000\n"
	for name, c := range map[string]struct {
		text string
		o    history.LevelOptions
	}{
		"feet":                                {text: "Elevation (ft),Storage (ac-ft),Area (acres)\n" + feet},
		"metric":                              {text: "Lac Noir\n\nSurface [ha];Cote m NGF;Volume [m³]\n1 214,0569;310,896;49 339 274\n809,37128;307,848;12 334 818\n404,68564;304,8;0\n"},
		"units below, a dead pool and a stop": {text: "Stage,Capacity,Area\nfeet,acre-feet,acres\n990,0,500\n" + feet + "1100,1000000000,9000\n"},
		"no headings":                         {feet, history.LevelOptions{LevelColumn: "1", StorageColumn: "2", AreaColumn: "3", LevelUnit: "ft", StorageUnit: "af", AreaUnit: "acres"}},
		"live or total":                       {"Level_ft,Total (taf),Live (taf),Area_acres\n1000,5,0,1000\n1010,15,10,2000\n1020,45,40,3000\n", history.LevelOptions{StorageColumn: "live"}},
	} {
		if r, err := history.ReadLevels(file(c.text), c.o); err != nil || !slices.EqualFunc(r.Table, want, nearRow) {
			t.Errorf("%s: got %v, %v", name, r.Table, err)
		}
	}
	for _, c := range []struct{ text, option, cause string }{
		{feet, "level-column", "which column holds the level"},
		{"Level,Volume (hm3)\n1,0\n2,5\n", "level-unit", `"Level"`},
		{"m,Live hm3,Total hm3\n1,0,2\n2,5,7\n", "column", "2 columns could hold the storage"},
		{"m,hm3\n1,0\n2,5\n3,4\n", "", "line 4: the storage is less than on line 3"},
		{"m,hm3\n1,0\n3,5\n2,6\n4,9\n", "", "line 4: the levels are out of order"},
		{"m,hm3\n1,0\n2,5x\n3,9\n", "", "line 3"},
		{"m,hm3\n1,0\n", "", "two rows"},
	} {
		if _, err := history.ReadLevels(file(c.text), history.LevelOptions{}); err == nil || asked(err) != c.option || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("got %v (option %q), want %q (option %q)", err, asked(err), c.cause, c.option)
		}
	}
}

func TestAgenciesLevelTables(t *testing.T) {
	powell := agencyFile(t, "powell_elevation_storage.csv")
	if _, err := history.ReadLevels(powell, history.LevelOptions{}); asked(err) != "column" {
		t.Errorf("live and total storage give %v, want a question", err)
	}
	// The published figures at full pool.
	for _, c := range []struct {
		file                 history.File
		column               string
		level, storage, area float64
	}{
		{powell, "live", 3700 * 0.3048, 30_001, 650.7},
		{agencyFile(t, "detroit_area_capacity.csv"), "", 478.2, 561, 14.4},
	} {
		r, err := history.ReadLevels(c.file, history.LevelOptions{StorageColumn: c.column})
		if err != nil {
			t.Fatal(err)
		}
		top := r.Table[len(r.Table)-1]
		if !near(r.Table.Storage(c.level), c.storage, 0.01) || !near(top.Area, c.area, 0.1) || !near(top.Storage, c.storage, 0.1) {
			t.Errorf("%s holds %v hm³ at %v m, and ends with %v", c.file.Name, r.Table.Storage(c.level), c.level, top)
		}
	}
}

func FuzzReadLevels(f *testing.F) {
	f.Add([]byte("Level (m);Storage (hm3);Area (ha)\n1;0;1\n2;5,5;2\n3;9;4\n9;1e9;5\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, _ := history.ReadLevels(history.File{Data: data}, history.LevelOptions{LevelUnit: "m", StorageUnit: "hm3", AreaUnit: "ha"})
		for i := 1; i < len(r.Table); i++ {
			if a, b := r.Table[i-1], r.Table[i]; !(a.Level < b.Level && a.Storage < b.Storage && a.Area <= b.Area) {
				t.Fatalf("%v follows %v", b, a)
			}
		}
	})
}
