// Package valley draws the lakes and plants of a study, and the rivers between them.
package valley

import (
	"github.com/a-h/templ"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Style is the asset that a page with a Diagram needs.
const Style = "css/valley.css"

// Diagram returns the SVG of a valley, which may be unfinished or wrong: any figure may be NaN.
// Captions are further lines for each site, in the order of [solver.Instance.Valley], and may be nil.
func Diagram(in solver.Instance, system units.System, captions [][]string) templ.Component {
	return svg(mapOf(sitesOf(in, system, captions)))
}
