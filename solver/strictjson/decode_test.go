package strictjson_test

import (
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/strictjson"
)

func TestATargetThatCannotBeFilledIsAnError(t *testing.T) {
	for _, into := range []any{nil, solver.Period{}, (*solver.Period)(nil)} {
		if strictjson.Decode([]byte(`{"start": "1999-01-01", "value": 1}`), into) == nil {
			t.Errorf("%#v is accepted", into)
		}
	}
}
