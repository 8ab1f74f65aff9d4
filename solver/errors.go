package solver

import (
	"strings"

	"github.com/forebay-hydro/forebay/solver/units"
)

// FieldError says what is wrong with one field, named by its JSON path, such as stages[2].inflow.values[0].
type FieldError struct {
	Field string `json:"field"`
	// Message is a sentence that reads well alone, beside the field. It is in metric units.
	Message string `json:"message"`
	// unworded is nil when the message has no quantity.
	unworded *units.Message
}

// Unworded returns the message with its quantities, to be worded in a reader's units or quoted in
// another message. A Message that was set by hand is plain text.
func (e FieldError) Unworded() units.Message {
	if e.unworded != nil && e.unworded.String() == e.Message {
		return *e.unworded
	}
	return units.Messagef("%s", e.Message)
}

// FieldErrors lists every fault found in an input.
type FieldErrors []FieldError

func (e FieldErrors) Error() string {
	lines := make([]string, len(e))
	for i, fault := range e {
		lines[i] = fault.Message
		if fault.Field != "" {
			lines[i] = fault.Field + ": " + fault.Message
		}
	}
	return strings.Join(lines, "\n")
}

// Add records a fault at field. It takes its arguments as [units.Messagef] does.
func (e *FieldErrors) Add(field, format string, args ...any) {
	message := units.Messagef(format, args...)
	fault := FieldError{Field: field, Message: message.String()}
	if len(message.Quantities) > 0 {
		fault.unworded = &message
	}
	*e = append(*e, fault)
}

// Err returns the list as an error, or nil when it is empty.
func (e FieldErrors) Err() error {
	if len(e) == 0 {
		return nil
	}
	return e
}
