package solver

import (
	"sort"

	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// LevelTable relates the lake's level, storage and area. Rows rise, and values between them are linear.
type LevelTable []LevelRow

// LevelRow is a level in metres, with its storage in hm³ and its area in km².
type LevelRow struct {
	Level   float64 `json:"level"`
	Storage float64 `json:"storage"`
	// Area is only needed for evaporation.
	Area float64 `json:"area,omitempty"`
}

// Level returns the level of a storage, or the table's nearest. An empty table gives 0.
func (t LevelTable) Level(storage float64) float64 {
	return t.interpolate(storage, func(r LevelRow) float64 { return r.Storage }).Level
}

// Storage returns the storage at a level, or the table's nearest. An empty table gives 0.
func (t LevelTable) Storage(level float64) float64 {
	return t.interpolate(level, func(r LevelRow) float64 { return r.Level }).Storage
}

// curves are the level and the area by storage, as the plant reads them.
func (t LevelTable) curves() (level, area plant.Curve) {
	storages := vec.Map(t, func(r LevelRow) float64 { return r.Storage })
	return plant.NewCurve(storages, vec.Map(t, func(r LevelRow) float64 { return r.Level })),
		plant.NewCurve(storages, vec.Map(t, func(r LevelRow) float64 { return r.Area }))
}

func (t LevelTable) interpolate(value float64, column func(LevelRow) float64) LevelRow {
	if len(t) == 0 {
		return LevelRow{}
	}
	i := sort.Search(len(t), func(i int) bool { return column(t[i]) > value })
	if i == 0 || i == len(t) {
		return t[max(0, i-1)]
	}
	a, b := t[i-1], t[i]
	share := (value - column(a)) / (column(b) - column(a))
	return LevelRow{a.Level + share*(b.Level-a.Level), a.Storage + share*(b.Storage-a.Storage), a.Area + share*(b.Area-a.Area)}
}

// CapsOutflow reports whether the guarantee is against floods below, and so has no level.
func (g Guarantee) CapsOutflow() bool { return len(g.MaxOutflows)+len(g.MaxFlows) > 0 }

// Limits returns a guarantee's floor and ceiling in hm³, however they were given. Either may be nil.
func (g Guarantee) Limits(table LevelTable) (floor, ceiling *float64) {
	floor, ceiling = g.MinStorage, g.MaxStorage
	if g.MinLevel != nil && len(table) > 0 {
		floor = new(table.Storage(*g.MinLevel))
	}
	if g.MaxLevel != nil && len(table) > 0 {
		ceiling = new(table.Storage(*g.MaxLevel))
	}
	return floor, ceiling
}
