package study

import (
	"context"
	"errors"

	"github.com/forebay-hydro/forebay/solver"
)

// stressLimits finds how much water the promises can do without, or how much more they need.
func (r *run) stressLimits(ctx context.Context) (*StressLimits, error) {
	limits, kept := &StressLimits{}, 0
	for _, p := range r.underStress() {
		if _, margin := r.weakest(p.policy.Probabilities); margin < 0 {
			continue
		}
		limit := &WaterLimit{}
		percent, err := lastPercent(0, func(percent int) (bool, error) {
			figures, err := r.unchangedOn(ctx, 1-float64(percent)/100, 0, p)
			if err != nil {
				return false, err
			}
			weakest, margin := r.weakest(figures[0].Probabilities)
			if margin < 0 {
				limit.Guarantee, limit.Probability = &weakest, &figures[0].Probabilities[weakest]
			}
			return margin >= 0, nil
		})
		if err != nil {
			return nil, err
		}
		if limit.LessWater, kept = float64(percent)/100, max(kept, percent); p.key == PolicyChance {
			limits.Unchanged = limit
		} else {
			limits.GoodFaith = limit
		}
	}
	canKeep := func(percent int) (bool, error) {
		model, err := r.model.OnRiver(ctx, 1+float64(percent)/100, 0)
		if err != nil {
			return false, err
		}
		return model.CanKeep(ctx)
	}
	if limits.Unchanged != nil || limits.GoodFaith != nil {
		// Where an unchanged policy keeps the promises, they can be kept.
		percent, err := lastPercent(kept, func(percent int) (bool, error) { return canKeep(-percent) })
		limits.Adapted = &WaterLimit{LessWater: float64(percent) / 100}
		return limits, err
	}
	if r.chance.Status != solver.StatusInfeasible {
		return limits, nil
	}
	percent, err := lastPercent(0, func(percent int) (bool, error) {
		can, err := canKeep(percent)
		return !can, err
	})
	if percent < 100 {
		limits.MoreWater = float64(percent+1) / 100
	}
	return limits, err
}

// lastPercent goes out from a percent at which something holds, by growing steps up to 100, and returns the last
// before it fails. Less water need not be worse everywhere, as under a ceiling, so it does not start from the far end.
// Its last failed test is that of the next percent.
func lastPercent(from int, holds func(percent int) (bool, error)) (int, error) {
	const never = 101
	low, high := from, never
	for stride := 1; high-low > 1; stride *= 4 {
		next := (low + high) / 2
		if high == never {
			next = min(low+stride, 100)
		}
		held, err := holds(next)
		switch {
		case err != nil:
			return 0, err
		case held:
			low = next
		default:
			high = next
		}
	}
	return low, nil
}

// unchangedOn evaluates policies on another river. Only their probabilities mean anything.
func (r *run) unchangedOn(ctx context.Context, inflowScale, shiftDays float64, policies ...reported) ([]solver.Evaluation, error) {
	model, err := r.model.OnRiver(ctx, inflowScale, shiftDays)
	if err != nil {
		return nil, err
	}
	figures, wetness := make([]solver.Evaluation, len(policies)), r.misread(inflowScale, shiftDays)
	for i, p := range policies {
		if figures[i], err = model.Unchanged(ctx, p.policy, wetness); err != nil {
			return nil, err
		}
	}
	return figures, nil
}

// mapStress tries the unchanged policies on drier and earlier rivers. The map reaches a little to the other
// side too, as the line of a policy with nothing to spare runs through the river as it is.
func (r *run) mapStress(ctx context.Context, progress solver.Progress) (*StressMap, error) {
	// The run's other tasks read its report and its policies meanwhile.
	own := &run{Study: r.Study, model: r.model, chance: r.chance, report: &Report{Instance: r.given}}
	for _, e := range policyList {
		if (e.key == PolicyChance || e.key == PolicyGoodFaith) && e.isFor(r.given) {
			if err := own.add(ctx, e, nil); err != nil {
				return nil, err
			}
		}
	}
	m := &StressMap{InflowScales: []float64{0.7, 0.8, 0.85, 0.9, 0.95, 1, 1.05, 1.1}, ShiftDays: []float64{-60, -45, -30, -15, 0, 15}}
	surfaces := make([]StressSurface, len(own.policies))
	for row, days := range m.ShiftDays {
		for i := range surfaces {
			s := &surfaces[i]
			s.Probability, s.Margin = append(s.Probability, nil), append(s.Margin, nil)
		}
		for _, scale := range m.InflowScales {
			figures, err := r.unchangedOn(ctx, scale, days, own.policies...)
			if errors.As(err, new(solver.FieldErrors)) {
				return nil, nil // blended laws can pass the limit on outcomes, and the other extras stand
			} else if err != nil {
				return nil, err
			}
			for i, e := range figures {
				s := &surfaces[i]
				_, margin := r.weakest(e.Probabilities)
				s.Probability[row], s.Margin[row] = append(s.Probability[row], e.Probability), append(s.Margin[row], margin)
			}
		}
		progress(float64(row+1) / float64(len(m.ShiftDays)))
	}
	if m.Chance = surfaces[0]; len(surfaces) > 1 {
		m.GoodFaith = &surfaces[1]
	}
	return m, nil
}
