package lake

import (
	"fmt"
	"strings"

	"github.com/a-h/templ"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// The drawing's measures, in the units of its view box. The section is on the left, and the labels beside it.
const (
	width       = 360
	leastHeight = 232
	fullY       = 52 // the surface of a full lake
	bedDepth    = 20
	damX        = 132 // the upstream face
	sectionEnd  = 186
	labelX      = 204

	lineHeight = 14
	labelGap   = 7
	// lineLength and nameLength are the letters that fit beside the section.
	lineLength, nameLength = 24, 20
)

// section is the drawing, measured out.
type section struct {
	height float64
	labels []label
}

// label is a mark with its place: y is that of its line in the lake, and top that of its text.
type label struct {
	mark
	lines  []string
	y, top float64
}

func (l label) height() float64 { return float64(1+len(l.lines))*lineHeight + labelGap }

// Drawing returns the SVG of a study that may be unfinished or wrong. periods names its stages.
func Drawing(in solver.Instance, periods []string, system units.System) templ.Component {
	return svg(sectionOf(surveyOf(in, periods, system)))
}

func sectionOf(s survey) section {
	var c section
	needed := 0.0
	for _, m := range s.marks() {
		l := label{mark: m, lines: wrap(m.facts)}
		c.labels, needed = append(c.labels, l), needed+l.height()
	}
	c.height = max(leastHeight, needed+labelGap)
	for i := range c.labels {
		c.labels[i].y = c.bedY() - s.height(c.labels[i].storage)*(c.bedY()-fullY)
	}
	c.spread()
	return c
}

// spread puts each label as near its line as its neighbours allow. Those that would touch move as
// one block, centred on where its members want to be.
func (c section) spread() {
	type block struct {
		first, count   int
		height, wishes float64 // wishes sums the tops that its members want for it
	}
	top := func(b block) float64 { return max(labelGap, min(b.wishes/float64(b.count), c.height-b.height)) }
	var blocks []block
	for i, l := range c.labels {
		b := block{i, 1, l.height(), l.y - lineHeight/2}
		for n := len(blocks) - 1; n >= 0 && top(blocks[n])+blocks[n].height > top(b); n-- {
			above := blocks[n]
			b = block{above.first, above.count + b.count, above.height + b.height, above.wishes + b.wishes - float64(b.count)*above.height}
			blocks = blocks[:n]
		}
		blocks = append(blocks, b)
	}
	for _, b := range blocks {
		y := top(b)
		for i := b.first; i < b.first+b.count; i++ {
			c.labels[i].top, y = y, y+c.labels[i].height()
		}
	}
}

// wrap sets facts side by side while they fit a line.
func wrap(facts []string) (lines []string) {
	for _, fact := range facts {
		if last := len(lines) - 1; last >= 0 && len([]rune(lines[last]+" · "+fact)) <= lineLength {
			lines[last] += " · " + fact
		} else {
			lines = append(lines, cut(fact, lineLength))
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

// description says in words all that the drawing shows.
func (c section) description() string {
	if len(c.labels) == 0 {
		return "The lake is drawn once it has a capacity."
	}
	var sentences []string
	for _, l := range c.labels {
		sentences = append(sentences, l.name+": "+strings.Join(l.facts, ", ")+".")
	}
	return strings.Join(sentences, " ")
}

func (c section) bedY() float64 { return c.height - bedDepth }

// yOf is the line of the first mark of a kind, or else the bed.
func (c section) yOf(k kind) float64 {
	for _, l := range c.labels {
		if l.kind == k {
			return l.y
		}
	}
	return c.bedY()
}

// The shapes, as path data. Whatever lies in the lake is drawn from the left edge, and the ground covers the rest.

func (c section) below(y float64) string {
	return fmt.Sprintf("M0 %.1fH%dV%.1fH0z", y, damX+2, c.bedY())
}

func across(y float64) string { return fmt.Sprintf("M%d %.1fH0", damX, y) }

func (c section) shore() string {
	depth := c.bedY() - fullY
	return fmt.Sprintf("M0 %dC8 %d 12 %.1f 26 %.1fS62 %.1f 100 %.1fH%d", fullY-12, fullY-10, fullY+0.2*depth, fullY+0.48*depth, c.bedY(), c.bedY(), sectionEnd)
}

func (c section) ground() string { return fmt.Sprintf("%sV%.1fH0z", c.shore(), c.height) }

func (c section) dam() string {
	return fmt.Sprintf("M%d %.1fV%dh11v18L%d %.1fz", damX, c.bedY(), fullY-9, damX+40, c.bedY())
}

// penstock leads from the intake, just above the dead storage, to the power house.
func (c section) penstock() string {
	return fmt.Sprintf("M%d %.1fh5L%d %.1fh12", damX, c.yOf(dead)-6, damX+20, c.bedY()-6)
}

func (c section) powerHouse() string {
	return fmt.Sprintf("M%d %.1fv-14l11-6 11 6v14z", damX+30, c.bedY())
}

func (l label) middle() float64 { return l.top + lineHeight/2 }

func (l label) leader() string {
	return fmt.Sprintf("M%d %.1fH%dL%d %.1fh4", damX, l.y, sectionEnd-8, labelX-9, l.middle())
}

// arrow points to the side of its line on which a promise keeps the lake.
func (l label) arrow() string {
	rise := -7
	if l.kind == ceiling {
		rise = 7
	}
	return fmt.Sprintf("M%d %.1fl5 %d 5 %dz", damX-22, l.y, rise, -rise)
}

func (l label) baseline(line int) string {
	return fmt.Sprintf("%.1f", l.top+11+float64(line*lineHeight))
}
