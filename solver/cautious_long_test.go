//go:build long

package solver_test

import "testing"

func TestCautiousAgainstExhaustiveSearchAtLength(t *testing.T) {
	cautiousAgainstExhaustiveSearch(t, 10, 3)
}
