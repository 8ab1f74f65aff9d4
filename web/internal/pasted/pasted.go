// Package pasted puts pasted text through the reader of files, with the form's decimal mark and the
// answers given so far. Its errors are sentences to show beside a field.
package pasted

import (
	"errors"
	"net/url"
	"strings"
	"unicode"

	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/web/internal/answers"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// Error is a sentence about a paste. Question is set if choosing an answer would settle it.
type Error struct {
	Message  string
	Question *history.Question
}

func (e *Error) Error() string { return e.Message }

// forPastes rewords the reader's advice, whose lists of marks only an upload has.
var forPastes = strings.NewReplacer(
	"the file", "the paste", "The file", "The paste",
	"list it among the marks for missing values", "leave it out",
	"list it among the numbers that are not missing", "type it in",
	"list 0 among the numbers that are not missing", "type them in",
)

// sentence words the reader's error for the form.
func sentence(err error) error {
	if err == nil {
		return nil
	}
	letters := []rune(forPastes.Replace(strings.TrimPrefix(err.Error(), levelsName+": ")))
	letters[0] = unicode.ToUpper(letters[0])
	question, _ := errors.AsType[*history.Question](err)
	return &Error{Message: strings.TrimSuffix(string(letters), ".") + ".", Question: question}
}

// Block returns the values of each label. Given holds answers by the Option of their question.
func Block(text string, labels []string, kind history.Kind, mark typed.Mark, given url.Values) (*history.Paste, error) {
	options, err := answers.Series(kind, given)
	if err != nil {
		return nil, sentence(err)
	}
	paste, err := withMark(options.Decimal, mark, func(decimal string) (*history.Paste, error) {
		options.Decimal = decimal
		return history.ReadPaste(text, labels, history.PasteOptions{Options: options, Periods: given.Get("periods")})
	})
	if err != nil {
		return nil, sentence(err)
	}
	for i, note := range paste.Notes {
		paste.Notes[i] = forPastes.Replace(note)
	}
	return paste, nil
}

// withMark reads with the form's decimal mark, unless another was answered or the numbers prove another.
func withMark[T any](answered string, mark typed.Mark, read func(decimal string) (T, error)) (T, error) {
	if answered == "" && mark != typed.Unknown {
		result, err := read(string(mark))
		if question, asks := errors.AsType[*history.Question](err); !asks || question.Option != "decimal" {
			return result, err
		}
	}
	return read(answered)
}
