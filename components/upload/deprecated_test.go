package upload

import (
	"net/url"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver/history"
)

func TestReleasedReadersStillRead(t *testing.T) {
	flows := []history.File{{Name: "flows.csv", Data: []byte("Month,Inflow\n2020-01,10\n2020-02,20\n")}}
	if p := Series(history.Inflow, flows, nil); p.Question == nil || p.Question.Option != "unit" {
		t.Errorf("with no unit: %+v", p)
	}
	if p := Series(history.Inflow, flows, url.Values{"record.unit": {"hm3"}, "record.scale": {"1,5"}}); !strings.Contains(p.Value, `"value":15}`) {
		t.Errorf("with a unit and a factor: %+v", p)
	}
	lake := []history.File{{Name: "lake.csv", Data: []byte("Level (m),Storage\n700,0\n780,1000\n")}}
	if p := Levels(lake, url.Values{"record.unit": {"hm3"}}); p.Value != `[{"level":700,"storage":0},{"level":780,"storage":1000}]` {
		t.Errorf("levels: %+v", p)
	}
	if p := Levels(nil, nil); p.Problem != "Choose one file." {
		t.Errorf("no file: %+v", p)
	}
}
