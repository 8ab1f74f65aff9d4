// Package glossary links the technical terms in a text to their entries in the manual.
package glossary

import (
	"context"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Page is the address of the glossary.
const Page = "/help/glossary"

// Term is a phrase in lower case, and the anchor of its entry in docs/glossary.md.
type Term struct{ Phrase, Anchor string }

// Terms are those that a reader may not know. Everyday ones, such as gain, would turn whole tables
// into links. A phrase stands before any shorter one that it starts with.
var Terms = []Term{
	{"chance-constrained", "chance-constrained"},
	{"cvar", "cvar"},
	{"dead storage", "dead-storage"},
	{"dual bound", "dual-bound"},
	{"duality gap", "duality-gap"},
	{"exceedance", "exceedance"},
	{"final value", "final-value"},
	{"flood limit", "flood-limit"},
	{"good faith", "good-faith"},
	{"good-faith", "good-faith"},
	{"guide curve", "guide-curve"},
	{"joint probability", "joint-probability"},
	{"long run", "long-run"},
	{"multiplier", "multiplier"},
	{"perfect foresight", "perfect-foresight"},
	{"price class", "price-class"},
	{"quantile", "quantile"},
	{"regime", "regime"},
	{"replay", "replay"},
	{"rule curve", "rule-curve"},
	{"shortfall cost", "shortfall-cost"},
	{"standard deviation", "standard-deviation"},
	{"storage grid", "storage-grid"},
	{"unconstrained", "unconstrained"},
	{"viability-constrained", "viability-constrained"},
	{"viability", "viability"},
	{"water value", "water-value"},
	{"year after year", "long-run"},
}

type plainKey struct{}

// Plain returns a context in which nothing is linked, for a page that has no server behind it.
func Plain(ctx context.Context) context.Context { return context.WithValue(ctx, plainKey{}, true) }

// piece is a stretch of a text, with an anchor if it is a term.
type piece struct{ text, anchor string }

// pieces cuts a text at the first mention of each entry.
func pieces(text string) []piece {
	var all []piece
	done, inWord := 0, false
	for at, r := range text {
		startsWord := !inWord && at >= done
		if inWord = unicode.IsLetter(r); !startsWord || !inWord {
			continue
		}
		term := termAt(text[at:])
		if term.anchor != "" && !slices.ContainsFunc(all, func(p piece) bool { return p.anchor == term.anchor }) {
			all = append(all, piece{text: text[done:at]}, term)
			done = at + len(term.text)
		}
	}
	return append(all, piece{text: text[done:]})
}

// termAt returns the term with which a text starts, in the singular or the plural.
func termAt(text string) piece {
	for _, term := range Terms {
		if len(text) < len(term.Phrase) || !strings.EqualFold(text[:len(term.Phrase)], term.Phrase) {
			continue
		}
		for _, ending := range []string{"", "s", "es"} {
			rest, ends := strings.CutPrefix(text[len(term.Phrase):], ending)
			if next, _ := utf8.DecodeRuneInString(rest); ends && !unicode.IsLetter(next) {
				return piece{text[:len(text)-len(rest)], term.Anchor}
			}
		}
	}
	return piece{}
}
