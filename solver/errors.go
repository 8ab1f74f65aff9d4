package solver

import (
	"fmt"
	"strings"
)

// FieldError says what is wrong with one field, named by its JSON path, such as stages[2].inflow.values[0].
type FieldError struct {
	Field string `json:"field"`
	// Message is a sentence that reads well alone, beside the field.
	Message string `json:"message"`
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

// Add records a fault at field.
func (e *FieldErrors) Add(field, format string, args ...any) {
	*e = append(*e, FieldError{Field: field, Message: fmt.Sprintf(format, args...)})
}

// Err returns the list as an error, or nil when it is empty.
func (e FieldErrors) Err() error {
	if len(e) == 0 {
		return nil
	}
	return e
}
