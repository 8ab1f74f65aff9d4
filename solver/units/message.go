package units

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Message is a sentence whose quantities are not yet written, so that each reader can have them in
// their own units. It keeps through JSON.
type Message struct {
	// Template is a format of package fmt with a verb for each quantity, in order. %u stands for a
	// quantity's unit alone, and %% for a percent sign.
	Template   string     `json:"template"`
	Quantities []Quantity `json:"quantities,omitempty"`
}

// Messagef formats as fmt.Sprintf does, but leaves each [Quantity] and [Kind] to be worded later,
// also those of a Message among the arguments.
func Messagef(format string, args ...any) Message {
	// Until the percent signs of the text are escaped, verbs start with a rune that the text lacks.
	text, mark := fmt.Sprintf(format, args...), '\ue000'
	for strings.ContainsRune(text, mark) {
		mark++
	}
	var m Message
	held := make([]any, len(args))
	for i, arg := range args {
		switch held[i] = arg; arg := arg.(type) {
		case Quantity:
			held[i] = slot{&m, mark, func(f fmt.State, verb rune) Message { return Message{fmt.FormatString(f, verb), []Quantity{arg}} }}
		case Kind:
			held[i] = slot{&m, mark, func(f fmt.State, _ rune) Message {
				return Message{fmt.FormatString(f, unitVerb), []Quantity{{Kind: arg}}}
			}}
		case Message:
			held[i] = slot{&m, mark, func(fmt.State, rune) Message { return arg }}
		}
	}
	m.Template = strings.NewReplacer("%", "%%", string(mark), "%").Replace(fmt.Sprintf(format, held...))
	return m
}

// slot takes the place of an argument that is worded later, and adds it to the message being made.
type slot struct {
	in   *Message
	mark rune
	part func(f fmt.State, verb rune) Message
}

func (s slot) Format(f fmt.State, verb rune) {
	part := s.part(f, verb)
	s.in.Quantities = append(s.in.Quantities, part.Quantities...)
	_, _ = f.Write([]byte(strings.ReplaceAll(part.Template, "%", string(s.mark))))
}

// Word returns a message's sentence in the system's units.
func (s System) Word(m Message) string {
	args, more := make([]any, len(m.Quantities)), s.digitsToTellApart(m.Quantities)
	for i, q := range m.Quantities {
		args[i] = shown{q, s, more}
	}
	return fmt.Sprintf(m.Template, args...)
}

// String words the message in metric units.
func (m Message) String() string { return Metric.Word(m) }

// writtenVolume matches a volume that package fmt wrote with its unit.
var writtenVolume = regexp.MustCompile(`\b\d+(\.\d+)?(e[+-]\d+)? hm³`)

// Recover makes a message of a sentence that was stored as text, from the volumes written in it.
func Recover(sentence string) Message {
	var m Message
	m.Template = writtenVolume.ReplaceAllStringFunc(strings.ReplaceAll(sentence, "%", "%%"), func(written string) string {
		number, _, _ := strings.Cut(written, " ")
		value, _ := strconv.ParseFloat(number, 64)
		m.Quantities = append(m.Quantities, Volume.Of(value))
		return "%.10g"
	})
	return m
}
