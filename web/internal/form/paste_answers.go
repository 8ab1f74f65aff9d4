package form

import (
	"errors"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/components/upload"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/web/internal/pasted"
)

// The reader's questions about a pasted text are asked in one list beside it. Each choice carries
// the earlier answers with it, and a fingerprint of the text, since another text needs its own.

const answeredText = "text"

func answerName(textField string) string { return textField + ".answers" }

// textPrint is blind to corrections below a level table's headings.
func (f *Form) textPrint(textField string) string {
	text := strings.TrimSpace(f.text(textField))
	if strings.HasSuffix(textField, levelRowsField) {
		text, _, _ = strings.Cut(text, "\n")
	}
	return fingerprint(strings.Fields(text))
}

// answers returns those given about a field's text.
func (f *Form) answers(textField string) url.Values {
	given, err := url.ParseQuery(f.text(answerName(textField)))
	if err != nil || given.Get(answeredText) != f.textPrint(textField) {
		return url.Values{}
	}
	given.Del(answeredText)
	return given
}

// ask keeps the question in err, if it holds one, to be offered beside the field.
func (f *Form) ask(textField string, err error) {
	if len(f.answers(textField)) == 0 {
		f.values.Del(answerName(textField))
	}
	fault, ok := errors.AsType[*pasted.Error](err)
	if !ok || fault.Question == nil {
		return
	}
	if f.questions == nil {
		f.questions = map[string]*history.Question{}
	}
	f.questions[textField] = fault.Question
}

// answerField returns the list of choices for a field's text, if there is a question or an answer.
// Prefix is that of the field's site, and like the field the list is named without it.
func (f *Form) answerField(prefix, name, label string) []field {
	textField := prefix + name
	given, question := f.answers(textField), f.questions[textField]
	if question == nil && len(given) == 0 {
		return nil
	}
	options := []option{{f.text(answerName(textField)), "Choose…"}}
	if question == nil {
		var all []string
		for _, name := range slices.Sorted(maps.Keys(given)) {
			all = append(all, given[name]...)
		}
		options[0].label = "As answered: " + strings.Join(all, ", ")
	} else {
		for _, choice := range question.Choices {
			next := maps.Clone(given)
			next.Set(answeredText, f.textPrint(textField))
			if next.Set(question.Option, choice.Value); question.Option == "where" {
				next["where"] = append(slices.Clone(given["where"]), choice.Value)
			}
			options = append(options, option{next.Encode(), upload.Control{Option: question.Option}.Text(choice)})
		}
	}
	if len(given) > 0 {
		options = append(options, option{"", "Ask again"})
	}
	return []field{{name: answerName(name), label: label, reshapes: true, paths: []string{}, bind: binding{control: studyform.Select, options: options}}}
}
