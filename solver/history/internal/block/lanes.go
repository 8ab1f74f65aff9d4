package block

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

var (
	sumWords  = word.NewSet("total totals totale totaal sum summe somme suma soma annual annuel anual yearly jahressumme")
	timeWords = word.NewSet("days jours tage días giorni hours heures stunden horas")
	meanWords = word.NewSet("mean average avg moyenne moy mittel mittelwert media promedio median min max minimum maximum std sd")
)

// Drop passes over the lanes with an unwanted name, unless that is all of them.
func (b *Block) Drop(why string, unwanted func(name string) bool) {
	b.drop(why, func(l Lane) bool { return hasLetter(l.name()) && unwanted(l.name()) })
}

func (b *Block) drop(why string, unwanted func(Lane) bool) {
	var kept []Lane
	var dropped []string
	for _, l := range b.Lanes {
		if unwanted(l) {
			dropped = append(dropped, ask.Quote(l.name()))
		} else {
			kept = append(kept, l)
		}
	}
	if len(kept) == 0 || len(dropped) == 0 {
		return
	}
	const listed = 4
	if len(dropped) > listed {
		dropped = append(dropped[:listed], "and more")
	}
	b.Lanes, b.Notes = kept, append(b.Notes, fmt.Sprintf("Passed over, as %s: %s.", why, strings.Join(dropped, ", ")))
}

func (b *Block) dropSummaries() {
	b.Drop("the length of the periods", func(name string) bool { return len(word.Split(name)) == 1 && timeWords.In(name) })
	// Among named cases, such as Dry, Average and Wet, a mean is one more.
	ofYears := slices.ContainsFunc(b.Lanes, func(l Lane) bool { return l.Year != 0 || len(l.heads) == 0 })
	b.drop("a summary of the other values", func(l Lane) bool {
		return l.Year == 0 && (sumWords.In(l.name()) || ofYears && meanWords.In(l.name()))
	})
}

// CheckYears refuses a year that comes twice.
func (b *Block) CheckYears() error {
	seen := map[int]bool{}
	for _, l := range b.Lanes {
		if seen[l.Year] && l.Year != 0 {
			return fmt.Errorf("the year %d comes twice, as it would with several gauges; copy one set of values for each year", l.Year)
		}
		seen[l.Year] = true
	}
	return nil
}

// Texts lists the different titles, headings and notes that hold words.
func (b *Block) Texts() []string {
	texts := slices.Concat(b.titles, b.heads)
	for _, l := range b.Lanes {
		texts = append(texts, l.heads...)
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(texts, func(text string) (again bool) {
		again, seen[text] = seen[text], true
		return again || !hasLetter(text)
	})
}

func hasLetter(text string) bool { return strings.ContainsFunc(text, unicode.IsLetter) }
