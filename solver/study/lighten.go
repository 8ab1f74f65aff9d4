package study

import "fmt"

func (s *Study) fits(bytes int64) bool {
	_, err := s.budget(bytes).Check(s.staged)
	return err == nil
}

// lighter gives up defaults that nobody asked for, if the study is too large with them and not without: first classes
// of price, and then the long run. Otherwise it is nil. It goes by the limits of every machine, so that all choose alike.
func (s *Study) lighter() *Study {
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
