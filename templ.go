// Package forebay computes release policies for a hydropower reservoir that others use too.
//
// The module is laid out so that imports point one way, which cmd/internal/imports checks:
//
//	solver/units      quantities, and how they are written
//	solver            the model, the dynamic programmes and simulation; no I/O
//	solver/history    users' files to series, and series to inflow and price laws
//	solver/study      one checked instance to one report
//	static            embedded styles and scripts
//	docs              the embedded manual
//	components/chart  a report's numbers as chart options
//	components        pages
//	web/store         SQL and migrations
//	web/jobs          the queue of runs
//	web               routes and the API
//	cmd/forebay       flags, wiring and shutdown
package forebay

//go:generate go tool templ generate
