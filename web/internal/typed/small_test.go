package typed

import (
	"encoding/json"
	"os"
	"testing"
)

// The browser's typedNumber is tested on the same cases. A null is no number.
func TestSmall(t *testing.T) {
	var cases map[string]*float64
	data, err := os.ReadFile("testdata/small.json")
	if err == nil {
		err = json.Unmarshal(data, &cases)
	}
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range cases {
		if got, err := Small(text); (err != nil) != (want == nil) || want != nil && got != *want {
			t.Errorf("Small(%q) = %v, %v", text, got, err)
		}
	}
}
