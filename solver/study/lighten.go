package study

import (
	"fmt"

	"github.com/forebay-hydro/forebay/solver"
)

// lighten gives up defaults that nobody asked for, if the study is too large with them and not without: first
// classes of price, and then the long run. It goes by the limits of every machine, so that all choose alike.
func (s *Study) lighten() {
	fits := func(s *Study) bool {
		_, err := s.budget(0).Check(s.staged)
		return err == nil
	}
	if fits(s) {
		return
	}
	in, h := s.given, *s.given.History
	in.History = &h
	try := func(in solver.Instance, warning string) bool {
		lighter := &Study{given: s.given}
		if len(lighter.stage(in)) > 0 || !fits(lighter) {
			return false
		}
		lighter.fitted.Warnings = append(lighter.fitted.Warnings, warning+" A larger step would make room.")
		*s = *lighter
		return true
	}
	without := ""
	if chosen := len(s.priceClasses()); chosen > 0 && h.PriceClasses == 0 {
		if h.PriceClasses = 3; chosen > h.PriceClasses && try(in, fmt.Sprintf("The study would be too large with %d price classes, so it has %d.", chosen, h.PriceClasses)) {
			return
		}
		if h.PriceClasses = 1; try(in, "The study would be too large with price classes, so its prices are independent.") {
			return
		}
		without = " Its prices are independent for the same reason."
	}
	if in.LongRun == nil {
		in.LongRun = new(false)
		try(in, "The study would be too large with the answer year after year, so it has only this year's."+without)
	}
}
