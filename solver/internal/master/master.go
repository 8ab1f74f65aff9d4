// Package master solves the small linear programme at the heart of the cutting-plane method:
//
//	maximise Σ w·gain − penalty·s  subject to  Σ w·probabilities[i] + s ≥ asked[i],  Σ w = 1,  w, s ≥ 0.
//
// It is written out because the method needs the programme's multipliers, which gonum's simplex
// does not return, and meets degenerate bases at every step.
package master

import "slices"

// Column is one policy's expected gain and its probability for each guarantee.
type Column struct {
	Gain          float64
	Probabilities []float64
}

// Solution is an optimal mixture of the columns.
type Solution struct {
	Weights []float64
	// Deficit is s: how far the mixture falls below the probabilities asked for.
	Deficit float64
	// Multipliers price the constraints, and add up to at most the penalty.
	Multipliers []float64
	Value       float64
}

const (
	pivotTolerance = 1e-11
	costTolerance  = 1e-12
	maxPivots      = 10_000
)

// tableau has a row for each constraint and one for Σ w = 1. Its columns are the weights, the
// surpluses, the deficit and the right-hand side.
type tableau struct {
	rows  [][]float64
	basis []int
}

// Solve needs at least one column. Gains should be of order 1.
func Solve(columns []Column, asked []float64, penalty float64) Solution {
	n, m := len(columns), len(asked)
	deficit, rhs := n+m, n+m+1
	t := tableau{basis: make([]int, m+1)}
	objective := make([]float64, rhs)
	objective[deficit] = -penalty
	for range m + 1 {
		t.rows = append(t.rows, make([]float64, rhs+1))
	}
	for j, column := range columns {
		objective[j], t.rows[m][j] = column.Gain, 1
		for i, probability := range column.Probabilities {
			t.rows[i][j] = asked[i] - probability
		}
	}
	t.rows[m][rhs] = 1
	for i := range m {
		t.rows[i][n+i], t.rows[i][deficit], t.basis[i] = 1, -1, n+i
	}
	// Start from the first column alone, with the deficit covering its worst constraint.
	t.pivot(m, 0)
	worst := 0
	for i := range m {
		if t.rows[i][rhs] < t.rows[worst][rhs] {
			worst = i
		}
	}
	if t.rows[worst][rhs] < 0 {
		t.pivot(worst, deficit)
	}
	t.optimise(objective)

	values := make([]float64, rhs)
	s := Solution{Multipliers: make([]float64, m)}
	for i, variable := range t.basis {
		values[variable] = max(0, t.rows[i][rhs])
		s.Value += objective[variable] * values[variable]
	}
	for i := range m {
		s.Multipliers[i] = max(0, -t.reducedGain(objective, n+i))
	}
	s.Weights, s.Deficit = slices.Clip(values[:n]), values[deficit]
	return s
}

func (t *tableau) reducedGain(objective []float64, variable int) float64 {
	gain := objective[variable]
	for i, basic := range t.basis {
		gain -= objective[basic] * t.rows[i][variable]
	}
	return gain
}

// optimise follows Bland's rule, which cannot cycle.
func (t *tableau) optimise(objective []float64) {
	rhs := len(objective)
	for range maxPivots {
		entering := 0
		for entering < rhs && (slices.Contains(t.basis, entering) || t.reducedGain(objective, entering) <= costTolerance) {
			entering++
		}
		if entering == rhs {
			return
		}
		leaving, least := -1, 0.0
		for i, row := range t.rows {
			if row[entering] <= pivotTolerance {
				continue
			}
			if ratio := max(0, row[rhs]) / row[entering]; leaving < 0 || ratio < least || ratio == least && t.basis[i] < t.basis[leaving] {
				leaving, least = i, ratio
			}
		}
		if leaving < 0 {
			return // the programme is bounded, so the gain was rounding error
		}
		t.pivot(leaving, entering)
	}
}

func (t *tableau) pivot(row, variable int) {
	pivotRow := t.rows[row]
	scale := 1 / pivotRow[variable]
	for j := range pivotRow {
		pivotRow[j] *= scale
	}
	pivotRow[variable] = 1
	for i, other := range t.rows {
		if factor := other[variable]; i != row && factor != 0 {
			for j, value := range pivotRow {
				other[j] -= factor * value
			}
		}
	}
	t.basis[row] = variable
}
