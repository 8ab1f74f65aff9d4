package components

import (
	"net/url"

	"github.com/forebay-hydro/forebay/components/result"
)

// comparedQuery names the runs of a comparison in an address, with one of them first as its baseline.
func comparedQuery(runs result.Comparison, baseline int) string {
	ids := []string{runs[baseline].ID}
	for i, v := range runs {
		if i != baseline {
			ids = append(ids, v.ID)
		}
	}
	return url.Values{"run": ids}.Encode()
}
