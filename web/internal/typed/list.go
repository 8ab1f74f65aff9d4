package typed

import (
	"errors"
	"regexp"
	"strings"
)

// A comma between two digits belongs to the number; one before a space separates.
var (
	separators = regexp.MustCompile(`[;\t\r\n]|, `)
	spaced     = regexp.MustCompile(`\d +\d`)
)

// List reads numbers set apart by semicolons, tabs, line ends, a comma and a space, or spaces alone.
func List(text string, mark Mark) ([]float64, error) {
	items, err := split(strings.TrimSpace(text))
	if err != nil {
		return nil, err
	}
	if mark == Unknown {
		mark = MarkShownBy(items)
	}
	var values []float64
	for _, item := range items {
		if strings.TrimSpace(item) == "" {
			continue
		}
		value, err := Number(item, mark)
		var fault *Error
		if errors.As(err, &fault) && !fault.NeedsMark() && strings.ContainsAny(strings.TrimSpace(item), ", ") {
			return nil, Errorf("%s Put a semicolon between values.", fault.Message)
		}
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

func split(text string) ([]string, error) {
	if separators.MatchString(text) {
		return separators.Split(text, -1), nil
	}
	if _, err := Number(text, Point); err == nil && spaced.MatchString(text) {
		return nil, Errorf("%s can be one number or several. Put a semicolon between values, or leave out the spaces.", Quote(text))
	}
	return strings.Split(strings.ReplaceAll(text, "- ", "-"), " "), nil
}

// MarkShownBy returns the decimal mark of the items that can be read only one way, if they agree.
func MarkShownBy(items []string) Mark {
	shown := Unknown
	for _, item := range items {
		item = strings.TrimSpace(item)
		at := decimalMarkIndex(item)
		if at < 0 {
			continue
		}
		if _, err := Number(item, Unknown); err != nil {
			continue
		}
		mark := markOf(item[at])
		if shown != Unknown && shown != mark {
			return Unknown
		}
		shown = mark
	}
	return shown
}

// FormatList writes values so that List reads them back exactly.
func FormatList(values []float64) string {
	items := make([]string, len(values))
	for i, value := range values {
		items[i] = Format(value)
	}
	return strings.Join(items, "; ")
}
