// Package strictjson decodes JSON that people wrote. Where encoding/json would skip, overwrite or
// zero something silently, it reports every fault with its full path.
package strictjson

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
)

const maxFaults = 20

// Decode fills the struct that into points to. A field whose tag has neither omitempty nor
// omitzero is required, and null stands for a field that is left out. The tag unless:"Other" excuses
// it where that field is set, and with:"Other" where it is not. The error is a
// solver.FieldErrors.
func Decode(data []byte, into any) error {
	target := reflect.ValueOf(into)
	if target.Kind() != reflect.Pointer || target.IsNil() {
		return solver.FieldErrors{{Message: "There is nothing to decode into: give a pointer that is not nil."}}
	}
	text := toUTF8(data)
	if message := checkText(text); message != "" {
		return solver.FieldErrors{{Message: message}}
	}
	d := decoder{text: text}
	d.value(target.Elem(), nil)
	if more := d.count - len(d.faults); more > 0 {
		d.faults.Add("", "And %d more.", more)
	}
	return d.faults.Err()
}

// path is spelled out only when there is a fault to report.
type path struct {
	parent *path
	name   string
	index  int
	inList bool
}

func (p *path) String() string {
	switch {
	case p == nil:
		return ""
	case p.inList:
		return p.parent.String() + "[" + strconv.Itoa(p.index) + "]"
	case p.parent == nil:
		return shorten(p.name)
	}
	return p.parent.String() + "." + shorten(p.name)
}

// decoder walks text that is known to be valid JSON.
type decoder struct {
	text   []byte
	at     int
	faults solver.FieldErrors
	count  int
}

func (d *decoder) fault(where *path, message func() string) {
	if d.count++; d.count <= maxFaults {
		d.faults.Add(where.String(), "%s", message())
	}
}

// peek moves past spaces and separators, and returns the first byte of the next token.
func (d *decoder) peek() byte {
	for strings.IndexByte(space+",:", d.text[d.at]) >= 0 {
		d.at++
	}
	return d.text[d.at]
}

// raw consumes the next value whole.
func (d *decoder) raw() []byte {
	d.peek()
	start := d.at
	for depth := 0; ; {
		switch d.peek() {
		case '{', '[':
			depth++
			d.at++
		case '}', ']':
			depth--
			d.at++
		case '"':
			d.at = stringEnd(d.text, d.at)
		default:
			for d.at < len(d.text) && strings.IndexByte(space+",]}", d.text[d.at]) < 0 {
				d.at++
			}
		}
		if depth == 0 {
			return d.text[start:d.at]
		}
	}
}

var unmarshaler = reflect.TypeFor[json.Unmarshaler]()

func (d *decoder) value(v reflect.Value, where *path) {
	first, kind := d.peek(), v.Kind()
	switch {
	case kind == reflect.Pointer && first == 'n':
		d.raw()
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		d.value(v.Elem(), where)
	case kind == reflect.Map, v.Addr().Type().Implements(unmarshaler):
		if err := json.Unmarshal(d.raw(), v.Addr().Interface()); err != nil {
			d.fault(where, err.Error)
		}
	case kind == reflect.Struct && first == '{':
		d.object(v, where)
	case kind == reflect.Slice && first == '[':
		d.list(v, where)
	default:
		if raw := d.raw(); !setScalar(v, raw) {
			d.fault(where, func() string { return mismatch(v, raw) })
		}
	}
}

func (d *decoder) object(v reflect.Value, where *path) {
	fields := fieldsOf(v.Type())
	seen := make([]bool, len(fields))
	for d.at++; d.peek() != '}'; {
		here := &path{parent: where, name: unquote(d.raw())}
		i := slices.IndexFunc(fields, func(f field) bool { return f.name == here.name })
		switch {
		case i < 0:
			d.raw()
			d.fault(here, func() string { return "There is no such field. " + suggest(here.name, fields) })
		case seen[i]:
			d.raw()
			d.fault(here, func() string { return "This field is given twice. Keep one." })
		case d.peek() == 'n' && !fields[i].required:
			seen[i] = true
			d.raw()
		default:
			seen[i] = true
			d.value(v.FieldByIndex(fields[i].index), here)
		}
	}
	d.at++
	for i, f := range fields {
		if f.required && !seen[i] && !f.excused(v) {
			d.fault(&path{parent: where, name: f.name}, func() string { return "This field is required." })
		}
	}
}

func (d *decoder) list(v reflect.Value, where *path) {
	v.Set(reflect.MakeSlice(v.Type(), 0, 0))
	here := &path{parent: where, inList: true}
	for d.at++; d.peek() != ']'; here.index++ {
		v.Grow(1)
		v.SetLen(here.index + 1)
		d.value(v.Index(here.index), here)
	}
	d.at++
}

func unquote(raw []byte) string {
	if !bytes.ContainsRune(raw, '\\') {
		return string(raw[1 : len(raw)-1])
	}
	var text string
	_ = json.Unmarshal(raw, &text) // valid, as the whole document is
	return text
}

func setScalar(v reflect.Value, raw []byte) bool {
	switch {
	case v.Kind() == reflect.String && raw[0] == '"':
		v.SetString(unquote(raw))
	case v.Kind() == reflect.Bool && (raw[0] == 't' || raw[0] == 'f'):
		v.SetBool(raw[0] == 't')
	case v.CanFloat():
		number, err := strconv.ParseFloat(string(raw), 64)
		if err != nil {
			return false
		}
		v.SetFloat(number)
	case v.CanInt():
		number, err := strconv.ParseInt(wholeDigits(raw), 10, v.Type().Bits())
		v.SetInt(number)
		return err == nil
	case v.CanUint():
		number, err := strconv.ParseUint(wholeDigits(raw), 10, v.Type().Bits())
		v.SetUint(number)
		return err == nil
	default:
		return false
	}
	return true
}

// wholeDigits rewrites 7.0 and 1e6, which scripts write for whole numbers, as plain digits.
func wholeDigits(raw []byte) string {
	number, err := strconv.ParseFloat(string(raw), 64)
	if err == nil && number == math.Trunc(number) && math.Abs(number) < 1<<53 {
		return strconv.FormatInt(int64(number), 10)
	}
	return string(raw)
}

func mismatch(v reflect.Value, raw []byte) string {
	var found string
	switch raw[0] {
	case '{':
		found = "an object"
	case '[':
		found = "a list"
	case '"':
		found = "the text " + strconv.Quote(shorten(unquote(raw)))
	default:
		found = shorten(string(raw))
		number, _ := strconv.ParseFloat(string(raw), 64)
		if math.Abs(number) >= 1<<53 && (v.CanFloat() || v.CanInt() || v.CanUint()) {
			return "The number " + found + " is too large."
		}
	}
	return "Expected " + expectation(v) + ", and found " + found + "."
}

func expectation(v reflect.Value) string {
	switch {
	case v.CanFloat():
		return "a number"
	case v.CanInt():
		return "a whole number"
	case v.CanUint():
		return "a whole number, 0 or more"
	case v.Kind() == reflect.Bool:
		return "true or false"
	case v.Kind() == reflect.String:
		return "text in quotes"
	case v.Kind() == reflect.Slice:
		return "a list in [ ]"
	}
	return "an object in { }"
}

// shorten keeps a message readable, and safe to print on a terminal.
func shorten(text string) string {
	const most = 40
	short := []rune(fmt.Sprintf("%.*s", most+1, text))
	if len(short) > most {
		short[most] = '…'
	}
	for i, r := range short {
		if !strconv.IsPrint(r) {
			short[i] = '?'
		}
	}
	return string(short)
}
