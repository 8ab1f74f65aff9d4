package form

import (
	"encoding/json"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// binding ties a control to a part of the draft. parse is not called for empty text, which leaves
// that part at its zero value. A control that is no part of the instance has neither function.
type binding struct {
	control studyform.Control
	options []option
	format  func() string
	parse   func(text string, mark typed.Mark) error
	// void, if set, stands in for a value that could not be read, with one that the solver's check
	// holds against no other field.
	void func()
	// kinds are those of a field that holds quantities. writesUnit is set if format may write one.
	kinds      []units.Kind
	writesUnit bool
	// convert rewrites for other units a text that is more than a figure or a list.
	convert func(text string, from, to figures) string
}

type option struct{ value, label string }

// bound makes the binding of a value from the functions that write and read its type.
func bound[T any](control studyform.Control, target *T, format func(T) string, parse func(string, typed.Mark) (T, error)) binding {
	return binding{
		control: control,
		format:  func() string { return format(*target) },
		parse: func(text string, mark typed.Mark) (err error) {
			*target, err = parse(text, mark)
			return err
		},
	}
}

// optional binds a pointer that is nil while its field is empty.
func optional[T any](target **T, bind func(*T) binding) binding {
	value := new(T)
	inner := bind(value)
	b := inner
	b.format = func() string {
		if *target == nil {
			return ""
		}
		*value = **target
		return inner.format()
	}
	b.parse = func(text string, mark typed.Mark) error {
		*target = value
		return inner.parse(text, mark)
	}
	return b
}

// blankAtZero binds a value whose zero means that it was left out.
func blankAtZero[T comparable](target *T, bind func(*T) binding) binding {
	b := bind(target)
	format := b.format
	b.format = func() string {
		var zero T
		if *target == zero {
			return ""
		}
		return format()
	}
	return b
}

func (b binding) as(control studyform.Control, options ...option) binding {
	b.control, b.options = control, options
	return b
}

func text[T ~string](target *T) binding {
	return bound(studyform.Text, target,
		func(value T) string { return cleanLine(string(value)) },
		func(text string, _ typed.Mark) (T, error) { return T(cleanLine(text)), nil })
}

func lines(target *string) binding {
	return bound(studyform.Lines, target,
		func(value string) string { return value },
		func(text string, _ typed.Mark) (string, error) {
			all := strings.Split(text, "\n")
			for i, line := range all {
				all[i] = cleanLine(line)
			}
			return strings.TrimSpace(strings.Join(all, "\n")), nil
		})
}

// cleanLine turns control characters, which a page cannot carry back, into spaces.
func cleanLine(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text))
}

// choice offers options, the first of which is what an empty value means.
func choice[T ~string](target *T, options ...option) binding {
	return text(target).as(studyform.Select, options...)
}

func checkbox(target *bool) binding {
	return bound(studyform.Checkbox, target,
		func(on bool) string {
			if on {
				return studyform.Ticked
			}
			return ""
		},
		func(text string, _ typed.Mark) (bool, error) { return text == studyform.Ticked, nil })
}

func boundNumber(target *float64, format func(float64) string, parse func(string, typed.Mark) (float64, error)) binding {
	b := bound(studyform.Number, target, format, parse)
	b.void = func() { *target = math.NaN() }
	return b
}

func number(target *float64) binding { return boundNumber(target, typed.FormatGrouped, typed.Number) }

func probability(target *float64) binding {
	return boundNumber(target, typed.FormatProbability,
		func(text string, _ typed.Mark) (float64, error) { return typed.Probability(text) })
}

func share(target *float64) binding {
	return boundNumber(target, typed.FormatProbability, func(text string, _ typed.Mark) (float64, error) { return typed.Share(text) })
}

func scale(target *float64) binding {
	return boundNumber(target, typed.FormatProbability, func(text string, _ typed.Mark) (float64, error) { return typed.Scale(text) })
}

// factor is a scale that is a share of something else.
func factor(target *float64) binding {
	return boundNumber(target, typed.FormatProbability, func(text string, _ typed.Mark) (float64, error) {
		value, err := typed.Scale(text)
		if err != nil {
			return 0, typed.Errorf("%s is not a share. Write 20 %% for a fifth.", typed.Quote(text))
		}
		return value, nil
	})
}

func list(target *[]float64) binding {
	return bound(studyform.List, target, typed.FormatList, typed.List)
}

// axis binds the points of the map. Left empty they are automatic, and the study has another size.
func axis(target *[]float64) binding {
	b := list(target)
	b.void = func() { *target = []float64{math.NaN()} }
	return b
}

func whole(target *int) binding {
	return bound(studyform.Number, target,
		func(value int) string { return typed.FormatGrouped(float64(value)) },
		func(text string, _ typed.Mark) (int, error) { return parseInt(text) })
}

func parseInt(text string) (int, error) {
	value, err := typed.Whole(text)
	if value > math.MaxInt32 {
		return 0, typed.Errorf("%s is too large.", typed.Quote(text))
	}
	return int(value), err
}

func seed(target *uint64) binding {
	return bound(studyform.Number, target,
		func(value uint64) string { return strconv.FormatUint(value, 10) },
		func(text string, _ typed.Mark) (uint64, error) { return typed.Whole(text) })
}

func formatInts(values []int) string {
	items := make([]string, len(values))
	for i, value := range values {
		items[i] = strconv.Itoa(value)
	}
	return strings.Join(items, "; ")
}

func parseInts(text string, _ typed.Mark) ([]int, error) {
	var values []int
	for item := range strings.SplitSeq(text, ";") {
		value, err := parseInt(item)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

// dates binds the numbers of the periods at whose end something is tested.
func dates(target *[]int, labels []string) binding {
	b := bound(studyform.Dates, target, formatInts, parseInts)
	for t, label := range labels {
		b.options = append(b.options, option{strconv.Itoa(t + 1), label})
	}
	return b
}

var (
	yearRange = regexp.MustCompile(`^(\d{4})(?:-(\d{4}))?$`)
	rangeDash = regexp.MustCompile(` *(-|–|to) *`)
)

// yearName is 1976, or 1976/77 as results name a year that does not start in January.
var yearName = regexp.MustCompile(`^([1-9]\d{0,3})(?:/(\d\d|\d{4}))?$`)

// calendarYear binds one year, which is written with no thousands mark.
func calendarYear(target *int) binding {
	return bound(studyform.Number, target, strconv.Itoa, func(text string, _ typed.Mark) (int, error) {
		if match := yearName.FindStringSubmatch(text); match != nil {
			if year, _ := strconv.Atoi(match[1]); strings.HasSuffix(strconv.Itoa(year+1), match[2]) {
				return year, nil
			}
		}
		return 0, typed.Errorf("%s is not a year. Write one such as 1976.", typed.Quote(text))
	})
}

// years binds a list of calendar years, in which 2021-2023 stands for three.
func years(target *[]int) binding {
	return bound(studyform.List, target, formatInts, func(text string, _ typed.Mark) ([]int, error) {
		var all []int
		isSeparator := func(r rune) bool { return strings.ContainsRune(";, \t", r) }
		for _, item := range strings.FieldsFunc(rangeDash.ReplaceAllString(text, "-"), isSeparator) {
			match := yearRange.FindStringSubmatch(item)
			if match == nil {
				return nil, typed.Errorf("%s is not a year. Write 2022, or 2021-2023 for several.", typed.Quote(item))
			}
			first, _ := parseInt(match[1])
			last, _ := parseInt(match[2])
			if match[2] != "" && last < first {
				return nil, typed.Errorf("%s runs backwards.", typed.Quote(item))
			}
			for year := first; year <= max(first, last); year++ {
				all = append(all, year)
			}
			if len(all) > 1000 {
				return nil, typed.Errorf("That is more years than any record holds.")
			}
		}
		return all, nil
	})
}

// record binds the series that an upload panel keeps as JSON in a hidden input.
func record(target *solver.Series) binding {
	return bound(studyform.Record, target,
		func(series solver.Series) string {
			encoded, err := json.Marshal(series)
			if err != nil || len(series.Periods) == 0 {
				return ""
			}
			return string(encoded)
		},
		func(text string, _ typed.Mark) (series solver.Series, err error) {
			if json.Unmarshal([]byte(text), &series) != nil {
				return solver.Series{}, typed.Errorf("This record did not arrive whole. Upload it again.")
			}
			return series, nil
		})
}

// unseen binds what a hidden input carries from an instance. What does not arrive whole is dropped.
func unseen[T any](target **T) binding {
	return bound(studyform.Hidden, target,
		func(value *T) string {
			encoded, err := json.Marshal(value)
			if value == nil || err != nil {
				return ""
			}
			return string(encoded)
		},
		func(text string, _ typed.Mark) (value *T, _ error) {
			if json.Unmarshal([]byte(text), &value) != nil {
				value = nil
			}
			return value, nil
		})
}
