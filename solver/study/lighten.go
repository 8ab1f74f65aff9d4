package study

import (
	"fmt"

	"github.com/forebay-hydro/forebay/solver"
)

func (s *Study) fits(bytes int64) bool {
	_, err := s.budget(bytes).Check(s.staged)
	return err == nil
}

// lighter gives up defaults that nobody asked for, if the study is too large with them and not without: first classes
// of price, and then the long run. Otherwise it is nil. It goes by the limits of every machine, so that all choose alike.
func (s *Study) lighter() *Study {
	if brisker := s.brisker(); brisker != nil {
		return brisker
	}
	if s.fits(0) {
		return nil
	}
	type saving struct {
		classes int
		longRun *bool
		warning string
	}
	var savings []saving
	classes, independent := s.given.History.PriceClasses, ""
	if chosen := len(s.priceClasses()); chosen > 0 && classes == 0 {
		if chosen > 3 {
			savings = append(savings, saving{3, s.given.LongRun, fmt.Sprintf("%d price classes, so it has 3.", chosen)})
		}
		savings = append(savings, saving{1, s.given.LongRun, "price classes, so its prices are independent."})
		classes, independent = 1, " Its prices are independent for the same reason."
	}
	if s.given.LongRun == nil {
		savings = append(savings, saving{classes, new(false), "the answer year after year, so it has only this year's." + independent})
	}
	for _, save := range savings {
		in, lighter := s.given, &Study{given: s.given}
		in.History, in.LongRun = new(*in.History), save.longRun
		if in.History.PriceClasses = save.classes; len(lighter.stage(in)) == 0 && lighter.fits(0) {
			lighter.fitted.Warnings = append(lighter.fitted.Warnings, "The study would be too large with "+save.warning+" A larger step would make room.")
			return lighter
		}
	}
	return nil
}

// brisker gives a valley fewer classes of price than were chosen for it, if it would otherwise be slow or have a rough grid.
func (s *Study) brisker() (found *Study) {
	chosen := len(s.priceClasses())
	if len(s.given.Sites) == 0 || s.given.History.PriceClasses != 0 || s.brisk() {
		return nil
	}
	for _, classes := range []int{5, 3} {
		in, other := s.given, &Study{given: s.given}
		in.History = new(*in.History)
		if in.History.PriceClasses = classes; classes >= chosen || len(other.stage(in)) > 0 || !other.fits(0) {
			continue
		}
		other.fitted.Warnings = append(other.fitted.Warnings,
			fmt.Sprintf("To keep the study quick, its prices have %d classes in place of %d. Ask for more classes to see what they change.", classes, chosen))
		if found = other; other.brisk() {
			break
		}
	}
	return found
}

func (s *Study) brisk() bool {
	p, err := solver.Check(s.staged)
	return err == nil && p.Brisk()
}
