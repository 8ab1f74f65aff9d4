// Package compat holds the tree to what earlier releases did. It builds each release from the git
// history, asks both programs the same things, and lists what differs. See docs/testing.md.
package compat

// Release is a commit that people use, with the ways in which the tree may depart from it.
type Release struct {
	Commit      string
	Pins        []Pin
	Corrections []Correction
}

// Pin keeps a default that was corrected after the release at its old setting, in the instances
// that the tree is given to solve. Stored runs are never pinned: they must stand as they are.
type Pin struct {
	// Field is a path of names, such as "history.price_classes". A value that is given stays.
	Field string
	// Value is JSON. A default that the release worked out is taken From a path in its result instead.
	Value, From string
	// Where names a top-level field, such as "history", without which an instance is left alone.
	Where string
}

// Correction excuses a result that the release had wrong. It fails once it excuses nothing.
type Correction struct {
	// Case is the instance's name in the comparison, and Field a path such as "chance.status".
	// Lists are written "[]", and all that lies under the field is excused.
	Case, Field, Why string
}

// Releases are all compared with the tree.
var Releases = []Release{
	{Commit: "374c881", Pins: []Pin{
		{Field: "viability.gain_step", From: "grid.gain_step"}, {Field: "history.price_levels", Value: "1", Where: "history"},
	}, Corrections: []Correction{
		{Case: "several-guarantees", Field: "chance.guarantees[].cost_alone", Why: costsFromBounds},
		{Case: "several-guarantees", Field: "chance.guarantees[].cost_added", Why: costsFromBounds},
		{Case: "regimes-planned", Field: "chance.guarantees[].cost_alone", Why: costsFromBounds},
		{Case: "regimes-planned", Field: "chance.guarantees[].cost_added", Why: costsFromBounds},
		{Case: "whole-plant", Field: "operation.water_values", Why: valuesBelowIntakes},
		{Case: "whole-plant", Field: "operation.guaranteed_water_values", Why: valuesBelowIntakes},
	}},
}

const (
	costsFromBounds    = "A difference of dual bounds stood for what dropping a guarantee brings."
	valuesBelowIntakes = "Water below the dead storage was given a value."
)
