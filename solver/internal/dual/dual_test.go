package dual

import (
	"math"
	"math/rand/v2"
	"testing"
)

// menu searches among a fixed list of options, which has nothing to do with a lake.
func menu(options []Outcome, asked ...float64) Search[int] {
	return Search[int]{Asked: asked, Scale: 10, Limit: 100, Progress: func(int, int) {}, Solve: func(prices []float64) (Solved[int], error) {
		best := 0
		for i, o := range options {
			if o.Net+o.excess(prices, asked) > options[best].Net+options[best].excess(prices, asked) {
				best = i
			}
		}
		return Solved[int]{best, options[best]}, nil
	}}
}

// bestPair is the best mixture for the first probability, which needs no more than two options.
func bestPair(options []Outcome, asked float64) float64 {
	best := math.Inf(-1)
	for _, high := range options {
		for _, low := range options {
			if p, q := high.Probabilities[0], low.Probabilities[0]; p >= asked && q < asked {
				best = max(best, high.Net, low.Net+(high.Net-low.Net)*(asked-q)/(p-q))
			} else if p >= asked {
				best = max(best, high.Net)
			}
		}
	}
	return best
}

func TestBothMethodsFindTheBestMixtureOfAnyMenu(t *testing.T) {
	statuses := map[Status]int{}
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		var one, two []Outcome
		for range 2 + random.IntN(12) {
			p, gain := random.Float64(), 10*random.Float64()
			one = append(one, Outcome{Net: gain - 5*p, Probabilities: []float64{p}})
			// A second probability that every option has sends the same problem to the cutting planes.
			two = append(two, Outcome{Net: gain - 5*p, Probabilities: []float64{p, 1}})
		}
		asked := random.Float64()
		want := bestPair(one, asked)
		for _, search := range []Search[int]{menu(one, asked), menu(two, asked, 0.5)} {
			r, err := search.Run()
			if err != nil {
				t.Fatal(err)
			}
			statuses[r.Status]++
			if r.Feasible == math.IsInf(want, -1) || r.Feasible && (math.Abs(r.Bound-want) > 1e-6 || r.Best.Probabilities[0] < asked) {
				t.Errorf("seed %d: %+v, want a bound of %v", seed, r, want)
			}
		}
	}
	if statuses[Unpriced] == 0 || statuses[Optimal] == 0 || statuses[Infeasible] == 0 || len(statuses) > 3 {
		t.Errorf("statuses: %v", statuses)
	}
}

func TestFrontierIsTheUpperHull(t *testing.T) {
	var options []Outcome
	for _, o := range [][2]float64{{10, 0.1}, {9, 0.5}, {5, 0.6}, {6, 0.8}, {0, 0.9}, {1, 0.2}} {
		options = append(options, Outcome{Net: o[0], Probabilities: []float64{o[1]}})
	}
	for _, atOnce := range []int{1, 2} {
		points, err := menu(options, 0).Frontier(t.Context(), atOnce)
		if err != nil || len(points) != 4 || points[0].Policy != 0 || points[1].Policy != 1 || points[2].Policy != 3 || points[3].Policy != 4 {
			t.Errorf("%d at once: %+v, %v", atOnce, points, err)
		}
	}
}
