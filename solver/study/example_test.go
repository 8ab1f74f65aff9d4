package study_test

import (
	"context"
	"fmt"
	"log"

	"github.com/forebay-hydro/forebay/solver/study"
)

// The lake starts with 6 and gets 0 or 2 a month. Water sells at 50 in June and at 20 in July, and
// the valley wants 4 left at the end of June.
const twoMonths = `{
	"reservoir": {"capacity": 10, "initial": 6, "max_release": 4, "step": 1},
	"production": {"mwh_per_hm3": 1},
	"stages": [
		{"label": "June", "inflow": {"values": [0, 2]}, "price": {"values": [50]}},
		{"label": "July", "inflow": {"values": [0, 2]}, "price": {"values": [20]}}
	],
	"guarantees": [{"at": [1], "min_storage": 4, "probability": 0.9}],
	"simulation": {"years": 1000}
}`

func checked() *study.Study {
	instance, err := study.Parse([]byte(twoMonths))
	if err != nil {
		log.Fatal(err)
	}
	s, err := study.CheckWithin(instance, 0)
	if err != nil {
		log.Fatal(err)
	}
	return s
}

func Example() {
	report, err := checked().Run(context.Background(), study.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the promise costs %.0f of %.0f\n", report.Chance.Cost, report.Unconstrained.ExpectedGain)
	fmt.Printf("the odds of the level and %.0f are %.2f\n", report.Viability.Gain, report.Viability.ProbabilityLow)
	// Output:
	// the promise costs 40 of 270
	// the odds of the level and 230 are 0.50
}

func ExampleOperator_Advise() {
	ctx := context.Background()
	operator, err := checked().Operator(ctx)
	if err != nil {
		log.Fatal(err)
	}
	advice, err := operator.Advise(ctx, study.Now{Stage: 0, Storage: 6, Inflow: 0, Price: 50})
	if err != nil {
		log.Fatal(err)
	}
	for _, d := range advice.Decisions[:2] {
		fmt.Printf("%s: release %.0f\n", d.Policy, d.Release)
	}
	// Output:
	// unconstrained: release 4
	// chance: release 2
}
