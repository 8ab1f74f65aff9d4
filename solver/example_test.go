package solver_test

import (
	"context"
	"fmt"
	"log"

	"github.com/forebay-hydro/forebay/solver"
)

// twoMonths is small enough to check by hand. The lake starts with 6 and gets 0 or 2 a month; water
// sells at 50 in June and at 20 in July, at most 4 a month; the valley wants 4 left at the end of June.
func twoMonths() *solver.Model {
	inflow := &solver.Distribution{Values: []float64{0, 2}}
	problem, err := solver.Check(solver.Instance{
		Reservoir:  solver.Reservoir{Capacity: 10, Initial: 6, MaxRelease: 4, Step: 1},
		Production: solver.Production{MWhPerHm3: 1},
		Stages: []solver.Stage{
			{Label: "June", Law: solver.Law{Inflow: inflow, Price: &solver.Distribution{Values: []float64{50}}}},
			{Label: "July", Law: solver.Law{Inflow: inflow, Price: &solver.Distribution{Values: []float64{20}}}},
		},
		Guarantees: []solver.Guarantee{{At: []int{1}, MinStorage: new(4.0), Probability: 0.9}},
		Viability:  solver.ViabilitySettings{GainStep: 10},
	})
	if err != nil {
		log.Fatal(err)
	}
	model, err := problem.Compile(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	return model
}

func Example() {
	chance, err := twoMonths().SolveChance(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("no promise: %.0f, and the level holds in %.0f%% of years\n", chance.Unconstrained.Gain, 100*chance.Unconstrained.Probability)
	fmt.Printf("promised: %.0f, in %.0f%%\n", chance.Policy.Gain, 100*chance.Policy.Probability)
	// Output:
	// no promise: 270, and the level holds in 50% of years
	// promised: 230, in 100%
}

func ExampleModel_SolveViability() {
	// Only a wet June earns 250 and keeps the level too.
	viability, err := twoMonths().SolveViability(context.Background(), 250, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("between %.2f and %.2f\n", viability.Low, viability.High)
	// Output: between 0.50 and 0.50
}

func ExamplePolicy_Advise() {
	ctx := context.Background()
	chance, err := twoMonths().SolveChance(ctx, nil)
	if err != nil {
		log.Fatal(err)
	}
	advice, err := chance.Policy.Advise(ctx, solver.Moment{Storage: 6, Observation: solver.Observation{Inflow: 0.5, Price: 55}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("release %.1f, which leaves %.1f\n", advice.Release, advice.Storage)
	// Output: release 2.5, which leaves 4.0
}

func ExampleCheck() {
	_, err := solver.Check(solver.Instance{Reservoir: solver.Reservoir{Capacity: 10, Initial: 12, MaxRelease: 4}, Production: solver.Production{MWhPerHm3: 1}})
	fmt.Println(err)
	// Output:
	// reservoir.initial: The initial storage (12 hm³) is above the capacity (10 hm³).
	// stages: Give the inflows and prices of at least one stage, or a history.
}
