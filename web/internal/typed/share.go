package typed

import "strings"

// Share reads a part of a whole, written as Probability takes it.
func Share(text string) (float64, error) {
	value, err := Probability(text)
	if err != nil {
		return 0, Errorf("%s is not a share. Write one from 0 %% to 100 %%.", Quote(strings.TrimSpace(text)))
	}
	return value, nil
}

// Scale reads 1.2, 120 % and 120 alike: a bare number is a factor below 10, and a percentage from there on.
func Scale(text string) (float64, error) {
	text = strings.TrimSpace(text)
	value, err := Small(text)
	if err != nil || value >= 10 {
		value, err = share(text)
	}
	if err != nil || value < 0 || strings.HasPrefix(text, "+") {
		return 0, Errorf("%s is not a scale. Write 90 %% for a tenth less, or 120 %% for a fifth more.", Quote(text))
	}
	return value, nil
}
