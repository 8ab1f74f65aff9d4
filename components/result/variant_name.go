package result

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// variantMark parts a run's name from the changes that made it.
const variantMark = " · "

// longestName is the most characters that an instance's name may have.
const longestName = 200

// namedChange is one thing that a variation may change. said knows its words again, in any units.
type namedChange struct {
	value *float64
	word  func(float64) string
	said  string
}

func (v View) namedChanges(c study.Change) []namedChange {
	var symbols []string
	for _, system := range []units.System{units.Metric, units.US} {
		symbols = append(symbols, regexp.QuoteMeta(system.Symbol(units.Volume)), regexp.QuoteMeta(system.Symbol(units.Level)))
	}
	return []namedChange{
		{c.Level, v.Mapped().level, `^[-−]?[\d,.]+ (` + strings.Join(symbols, "|") + `)( \(.+\))?$`},
		{c.Probability, format.Percent, `^[<>]?[\d.]+%$`},
		{c.ShortfallCost, func(cost float64) string {
			return v.ratePerVolume(cost) + " per " + v.Unit(units.Volume) + " missed"
		}, `\d.* per \S+ missed$`},
		{c.Odds, func(odds float64) string { return "balanced at " + format.Percent(odds) }, `^balanced at \S+%$`},
		{c.Weight, func(weight float64) string { return "cautious at " + format.Percent(weight) }, `^cautious at \S+%$`},
		{c.Gain, func(gain float64) string { return "target " + v.money(gain) }, `^target .*\d`},
		{c.Step, func(step float64) string { return "step " + v.volume(step) }, `^step [\d,.]+ \S+$`},
	}
}

// VariantName names the run that a change makes of this one. Earlier changes stay in the name, unless this one undoes them.
func (v View) VariantName(c study.Change) string {
	changes := v.namedChanges(c)
	name, words := earlierChanges(v.Title(), changes)
	for i, change := range changes {
		if change.value != nil {
			words[i] = strings.ReplaceAll(change.word(*change.value), "\u00a0", " ")
		}
	}
	tail := variantMark + strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), ", ")
	if letters, room := []rune(name), longestName-utf8.RuneCountInString(tail); len(letters) > room {
		name = string(letters[:max(room-1, 0)]) + "…"
	}
	whole := []rune(name + tail)
	return string(whole[:min(len(whole), longestName)])
}

// earlierChanges parts a title into the name and the words for each change. A tail that is somebody's own stays with the name.
func earlierChanges(title string, changes []namedChange) (name string, words []string) {
	words = make([]string, len(changes))
	at := strings.LastIndex(title, variantMark)
	if at < 0 {
		return title, words
	}
	for word := range strings.SplitSeq(title[at+len(variantMark):], ", ") {
		i := slices.IndexFunc(changes, func(c namedChange) bool { return regexp.MustCompile(c.said).MatchString(word) })
		if i < 0 {
			return title, make([]string, len(changes))
		}
		words[i] = word
	}
	return title[:at], words
}
