package gap

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Verdict is what is made of a value that lies outside the rest.
type Verdict int

// The verdicts, from the least sure that the value marks a gap.
const (
	Genuine Verdict = iota
	// Odd values are kept, but the user should look.
	Odd
	// Likely codes are taken for gaps, and the user should look.
	Likely
	Certain
)

// looksLikeCode matches runs of one digit such as 9999.9 and -777, and the limits of machine numbers.
func looksLikeCode(v float64) bool {
	size := math.Abs(v)
	if size >= 1e15 || slices.Contains([]float64{32767, 32768, 65535, 2147483647, 2147483648, 4294967295}, size) {
		return true
	}
	digits := strings.Replace(strconv.FormatFloat(size, 'f', -1, 64), ".", "", 1)
	return len(digits) >= 3 && strings.Trim(digits, digits[:1]) == "" || v < 0 && strings.Trim(digits, "9") == ""
}

type level struct {
	value float64
	count int
}

// rest describes the values that remain without those under judgement.
type rest struct {
	lowest, highest, typical float64
	count, distinct          int
	// dry is set when zeros are common, as floods then dwarf everything else.
	dry bool
}

func describe(levels []level) (r rest) {
	zeros := 0
	for _, l := range levels {
		if r.count += l.count; l.value == 0 {
			zeros = l.count
		}
	}
	r.lowest, r.highest, r.distinct, r.dry = levels[0].value, levels[len(levels)-1].value, len(levels), 50*zeros > r.count
	for i, passed := 0, 0; 2*passed < r.count; i++ {
		r.typical, passed = math.Abs(levels[i].value), passed+levels[i].count
	}
	return r
}

// Outlying judges the lowest and the highest values of a record. Prices do sit at a market's floor
// or cap for hours on end, so among them only what looks like a code is taken for one.
func Outlying(values []float64, prices bool) map[float64]Verdict {
	const mostCodes = 3
	var levels []level
	for _, v := range slices.Sorted(slices.Values(values)) {
		if n := len(levels); n > 0 && levels[n-1].value == v {
			levels[n-1].count++
		} else if !math.IsNaN(v) {
			levels = append(levels, level{v, 1})
		}
	}
	verdicts := map[float64]Verdict{}
	for _, low := range [...]bool{true, false} {
		for n := min(mostCodes, len(levels)-1); n > 0; n-- {
			judged, others := levels[:n], levels[n:]
			if !low {
				others, judged = levels[:len(levels)-n], levels[len(levels)-n:]
			}
			r := describe(others)
			if slices.ContainsFunc(judged, func(l level) bool { return r.judge(l, prices) == Genuine }) {
				continue
			}
			for _, l := range judged {
				verdicts[l.value] = r.judge(l, prices)
			}
			levels = others
			break
		}
	}
	return verdicts
}

func (r rest) judge(l level, prices bool) Verdict {
	const fewest = 5
	size, repeated, code := math.Abs(l.value), l.count > 1, looksLikeCode(l.value)
	reach := max(r.highest, -r.lowest)
	switch {
	case r.count < fewest || reach == 0 || l.value == 0:
	case prices && code && size >= 99 && size > 5*reach && (repeated || size > 20*reach):
		return Certain
	case prices && repeated && size > 100*reach && l.count < r.count:
		return Likely
	case prices && repeated && (size > 10*reach || l.value < -5*reach) && l.count < r.count:
		return Odd
	case prices:
	case l.value < 0 && l.value < r.lowest:
		return r.judgeLoss(l)
	case l.value < r.highest:
	case code && size >= 999 && (repeated && size > 3*reach || size > 10*reach):
		return Certain
	case r.dry || 10*l.count > r.count:
	case repeated && size >= 100*reach:
		return Likely
	case repeated && size >= 20*reach, size >= 100*reach && r.count >= 20:
		return Odd
	}
	return Genuine
}

// judgeLoss judges a negative inflow. True net losses are small, and differ from one another.
func (r rest) judgeLoss(l level) Verdict {
	size, repeated := -l.value, l.count > 1
	far := size > 5*r.typical && size > -5*r.lowest
	// In a coarsely rounded record, -1 is only the next step below 0.
	alone := r.lowest > 0 || r.lowest == 0 && r.typical > 20*size
	switch {
	case far && (repeated && size > r.highest || looksLikeCode(l.value) && size >= 9):
		return Certain
	case alone && repeated && (looksLikeCode(l.value) || r.distinct >= 10 && (l.count > 2 || size == 1)):
		return Certain
	case far && repeated:
		return Likely
	case far && size > 3*r.highest, alone && l.count > 2:
		return Odd
	}
	return Genuine
}
