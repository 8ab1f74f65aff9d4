package valley

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// The measures, in the units of the view box. Each site has a row, with its symbol in a lane on the left and
// its words on the right, so that the diagram grows downwards and fits a phone.
const (
	width      = 360
	firstLane  = 30
	laneWidth  = 44
	labelGap   = 36
	lineHeight = 15
	// letterWidth is generous, as the reader's font is not known.
	letterWidth = 6.1

	// Within a row, from its top:
	symbolTop  = 16
	lakeDepth  = 24
	turbineGap = 13
	// rowFoot holds a cap on the outflow, and the bend of a river that joins another.
	rowFoot = 30

	lakeTop, lakeBed = 19, 7 // half-widths
	turbineRadius    = 7
)

// diagram is the valley, measured out.
type diagram struct {
	rows           []row
	labelX, height int
}

// row is a site with its place.
type row struct {
	site
	x, top, bottom int
	lines          []line
	// into is the row of the site below, or nil.
	into *row
}

// line is one of a label's, with the class that colours it.
type line struct{ class, text string }

func mapOf(sites []site) diagram {
	order, lanes := arrange(sites)
	d := diagram{rows: make([]row, len(sites)), labelX: firstLane + slices.Max(lanes)*laneWidth + labelGap}
	for at, i := range order {
		r := &d.rows[at]
		*r = row{site: sites[i], x: firstLane + lanes[i]*laneWidth, top: d.height}
		r.lines = r.label(int(float64(width-d.labelX) / letterWidth))
		r.bottom = max(r.turbineY()+rowFoot, r.top+symbolTop+len(r.lines)*lineHeight)
		if r.below >= 0 {
			r.into = &d.rows[slices.Index(order, r.below)]
		}
		d.height = r.bottom
	}
	return d
}

// arrange orders the sites so that no rivers cross: each follows all that lies above it, branch by branch.
// The branch that starts first keeps the lane, and the others join it from the next.
func arrange(sites []site) (order, lanes []int) {
	lanes = make([]int, len(sites))
	source := make([]int, len(sites))
	above := map[int][]int{}
	for i, s := range sites {
		source[i] = i
		for _, j := range above[i] {
			source[i] = min(source[i], source[j])
		}
		above[s.below] = append(above[s.below], i)
	}
	var place func(mouth, lane int)
	place = func(mouth, lane int) {
		slices.SortFunc(above[mouth], func(a, b int) int { return cmp.Compare(source[a], source[b]) })
		for n, i := range above[mouth] {
			if lanes[i] = lane; n > 0 && mouth >= 0 {
				lanes[i]++
			}
			place(i, lanes[i])
			order = append(order, i)
		}
	}
	place(-1, 0)
	return order, lanes
}

func (s site) label(letters int) []line {
	lines := []line{{"name", cut(s.name, letters*5/6)}}
	add := func(class, between string, parts []string) {
		for _, text := range wrap(parts, between, letters) {
			lines = append(lines, line{class, text})
		}
	}
	add("fact", " · ", s.facts)
	for _, text := range s.promises {
		add("promise", " ", strings.Split(text, " "))
	}
	for _, text := range s.captions {
		add("caption", " ", strings.Split(text, " "))
	}
	return lines
}

// wrap sets parts side by side while they fit a line.
func wrap(parts []string, between string, letters int) (lines []string) {
	for _, part := range parts {
		if last := len(lines) - 1; last >= 0 && len([]rune(lines[last]+between+part)) <= letters {
			lines[last] += between + part
		} else if part != "" {
			lines = append(lines, cut(part, letters))
		}
	}
	return lines
}

func cut(text string, most int) string {
	if letters := []rune(text); len(letters) > most {
		return string(letters[:most-1]) + "…"
	}
	return text
}

// description says in words all that the diagram shows.
func (d diagram) description() string {
	var sentences []string
	for _, r := range d.rows {
		outflow := "Its outflow leaves the valley"
		if r.into != nil {
			outflow = "Its outflow goes to " + r.into.name
		}
		for _, text := range slices.Concat([]string{r.name + ": " + strings.Join(r.facts, ", ")}, r.promises, r.captions, []string{outflow}) {
			sentences = append(sentences, strings.TrimSuffix(text, ".")+".")
		}
	}
	return strings.Join(sentences, " ")
}

func (r row) baseline(line int) string { return fmt.Sprint(r.top + symbolTop + 9 + line*lineHeight) }
