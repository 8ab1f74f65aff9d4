package unit

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// token is a word, a number or a sign.
type token struct {
	// text is folded, and raw is as written.
	text, raw string
	// part numbers the stretches between brackets, commas and colons.
	part int
	// enclosed is set inside brackets.
	enclosed bool
}

func (t token) isWord() bool {
	return t.text != "" && unicode.IsLetter([]rune(t.text)[0])
}

// phrase is a heading cut into tokens, with those marked that the grammar has accounted for.
type phrase struct {
	tokens []token
	used   []bool
}

var (
	lexeme = regexp.MustCompile(`10 ?(?:\^|\*\*) ?[+-]?\d+|10?[eE][+-]?\d+|10-[1-9]\b|1(?:[ ,.']000)+\b|\d+(?:[.,]\d+)?` +
		`|[\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}]|[\p{Latin}\p{Cyrillic}\p{Greek}\p{Mn}]+(?:(?:\^|\*\*)?[23]\d*)?` +
		`|-[12]\d*|[/×*%°\p{Sc}()\[\]{},;:|=]`)
	// spoilt mends the ways in which a raised digit is lost in export, and the other dashes.
	spoilt = strings.NewReplacer("<sup>", "^", "</sup>", "", "mÂ3", "m3", "m\uFFFD", "m3", "m?/", "m3/", "−", "-", "–", "-", "⁄", "/", "’", "'", "ß", "ss",
		"CUNIT", "unit: ", "|*|", ";") // the headers of ZRXP files
	// runTogether finds the joins of names such as InflowMCM, but not of kWh.
	runTogether = regexp.MustCompile(`(\p{Ll}{3})(\p{Lu})`)
	// bareDigits finds a number that is no exponent, as in Q2019.
	bareDigits = regexp.MustCompile(`(\pL)(\d\d)`)
	closeUp    = strings.NewReplacer(" / ", "/", "/ ", "/", " -", "-")
	carets     = strings.NewReplacer("^", "", "**", "")
)

func tokenize(text string) *phrase {
	const longest = 500 // a heading or a title, not an essay
	text = spoilt.Replace(word.Normal(text[:min(len(text), longest)]))
	text = runTogether.ReplaceAllString(text, "$1 $2")
	text = bareDigits.ReplaceAllStringFunc(text, func(s string) string {
		if s[0] == 'e' || s[0] == 'E' {
			return s
		}
		return s[:len(s)-2] + " " + s[len(s)-2:]
	})
	p := &phrase{}
	part, depth := 0, 0
	for _, raw := range lexeme.FindAllString(text, -1) {
		switch raw {
		case "(", "[", "{":
			part, depth = part+1, depth+1
		case ")", "]", "}":
			part, depth = part+1, max(depth-1, 0)
		case ",", ";", ":", "|", "=":
			part++
		default:
			t := token{word.Fold(raw), raw, part, depth > 0}
			if t.isWord() {
				t.text = carets.Replace(t.text)
			} else if len(raw) > len("-1") && raw[0] == '-' {
				t.text = raw[1:]
			}
			p.tokens = append(p.tokens, t)
		}
	}
	p.used = make([]bool, len(p.tokens))
	return p
}

// at returns a token, or an empty one in no part beyond the ends.
func (p *phrase) at(i int) token {
	if i < 0 || i >= len(p.tokens) {
		return token{part: -1}
	}
	return p.tokens[i]
}

func (p *phrase) together(i, j int) bool { return p.at(i).part == p.at(j).part }

func (p *phrase) use(from, to int) {
	for i := from; i < to; i++ {
		p.used[i] = true
	}
}

// quote returns tokens as they were written.
func (p *phrase) quote(from, to int) string {
	var words []string
	for _, t := range p.tokens[max(from, 0):min(to, len(p.tokens))] {
		words = append(words, t.raw)
	}
	return closeUp.Replace(strings.Join(words, " "))
}

func (p *phrase) mentions(words word.Set) bool {
	for _, t := range p.tokens {
		if words[t.text] {
			return true
		}
	}
	return false
}

// lexicon maps spellings of one or more words to their meaning.
type lexicon[T any] map[string]T

// add enters spellings separated by commas. Within one, a|b stands for either word.
func (l lexicon[T]) add(meaning T, spellings string) {
	for spelling := range strings.SplitSeq(spellings, ",") {
		keys := []string{""}
		for choices := range strings.FieldsSeq(word.Fold(spelling)) {
			var longer []string
			for choice := range strings.SplitSeq(choices, "|") {
				for _, key := range keys {
					longer = append(longer, key+" "+choice)
				}
			}
			keys = longer
		}
		for _, key := range keys {
			l[key[1:]] = meaning
		}
	}
}

// match returns the longest spelling that starts at token i, and the token after it.
func (l lexicon[T]) match(p *phrase, i int) (meaning T, end int, found bool) {
	const mostWords = 4
	key := p.at(i).text
	for j := i; j >= 0 && j < min(i+mostWords, len(p.tokens)) && p.together(i, j); j++ {
		if m, ok := l[key]; ok {
			meaning, end, found = m, j+1, true
		}
		key += " " + p.at(j+1).text
	}
	return meaning, end, found
}
