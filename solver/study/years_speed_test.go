package study

import (
	"context"
	"os"
	"slices"
	"testing"
)

// BenchmarkYears times what a study does with its policies once they are solved.
func BenchmarkYears(b *testing.B) {
	data, err := os.ReadFile("../testdata/weekly.json")
	if err != nil {
		b.Fatal(err)
	}
	weekly, err := Parse(data)
	if err != nil {
		b.Fatal(err)
	}
	for _, example := range append(slices.Clone(Examples()), Example{Slug: "weekly", Instance: weekly}) {
		b.Run(example.Slug, func(b *testing.B) {
			s, err := Check(example.Instance)
			if err != nil {
				b.Fatal(err)
			}
			r := s.newRun()
			if opening, rest := r.policySteps(""); runSteps(b.Context(), nil, append(opening, rest...)) != nil {
				b.Fatal("the policies were not solved")
			}
			loop := func(name string, do task) {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						if err := do(b.Context()); err != nil {
							b.Fatal(err)
						}
					}
				})
			}
			loop("simulation", func(ctx context.Context) error { return r.simulate(ctx, func(float64) {}) })
			if s.fitted == nil {
				return
			}
			loop("price-draws", func(ctx context.Context) error {
				_, err := typicalDraw(ctx, priceDraws, fold{fitted: s.fitted, leading: r.chance.Policy}, nil)
				return err
			})
			loop("foresight", func(ctx context.Context) error {
				_, err := r.foresee(ctx, s.fitted.Years(0), nil)
				return err
			})
			loop("replay-with-refits", func(ctx context.Context) error { return r.replay(ctx, func(float64) {}) })
		})
	}
}
