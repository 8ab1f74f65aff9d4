// Package imports checks that the module's imports point one way. Its test runs the check.
package imports

import "regexp"

// Rules name packages by their folder. "web/..." is web and all below it.
type Rules struct {
	// Rows run from top to bottom. A package imports only from lower rows, or from within its own
	// "/..." entry. Every package must have a row.
	Rows [][]string
	// TestHelpers are imported only by tests and by each other.
	TestHelpers []string
	// Only lists all that a package may import from the module.
	Only map[string][]string
	// Never lists what a package may not reach, even through others.
	Never map[string][]string
	// Views use none of the Readers, which are names by package.
	Views   string
	Readers map[string]*regexp.Regexp
	// Builders are the methods that make an instance, which views do not use either. They are known by name alone.
	Builders []string
	// Forwards are the packages whose deprecated.go may break the rules, except Never, to keep
	// released names working.
	Forwards []string
}

var rules = Rules{
	Rows: [][]string{
		{"cmd/...", "."},
		{"web/..."},
		{"components/..."},
		{"static", "docs"},
		{"solver/internal/literal"},
		{"solver/study"},
		{"solver/history/...", "solver/strictjson"},
		{"solver"},
		{"solver/internal/sim"},
		{"solver/internal/dual"},
		{"solver/internal/target"},
		{"solver/internal/value"},
		{"solver/internal/size"},
		{"solver/internal/mdp"},
		{"solver/internal/plant"},
		{"solver/internal/promise", "solver/internal/course"},
		{
			"solver/internal/law", "solver/internal/grid", "solver/internal/kernel", "solver/internal/master",
			"solver/internal/tally", "solver/internal/parallel", "solver/internal/calendar",
		},
		{"solver/internal/vec", "solver/units"},
	},
	TestHelpers: []string{
		"cmd/forebay/internal/compat", "cmd/internal/imports", "cmd/forebay/internal/browser",
		"web/store/storetest", "components/internal/sample", "solver/internal/literal",
	},
	Only: map[string][]string{
		// The search for multipliers knows nothing of lakes.
		"solver/internal/dual": {"solver/internal/master", "solver/internal/parallel", "solver/internal/vec"},
	},
	Never: map[string][]string{
		"web/store/...": {"components/..."},
		"web/jobs/...":  {"components/..."},
	},
	Views: "components/...",
	Readers: map[string]*regexp.Regexp{
		"solver":            regexp.MustCompile(`^(Check|Budget)$`),
		"solver/study":      regexp.MustCompile(`^(Parse|Check.*)$`),
		"solver/history":    regexp.MustCompile(`^(Fit|Read|Read[A-Z].*)$`),
		"solver/strictjson": regexp.MustCompile(`.`),
	},
	Builders: []string{"Variant", "FinerGrid", "Pin", "AsSolved"},
	Forwards: []string{"components/...", "web/..."},
}
