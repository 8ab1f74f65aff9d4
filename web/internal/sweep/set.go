package sweep

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
)

// set changes the number at a JSON path. It copies the lists and pointers on the way there, so that
// other copies of the instance keep their value.
func set(instance *solver.Instance, path string, value float64) error {
	v := reflect.ValueOf(instance).Elem()
	for _, step := range strings.FieldsFunc(path, func(r rune) bool { return r == '.' || r == '[' || r == ']' }) {
		if v = child(v, step); !v.IsValid() {
			return fmt.Errorf("The instance has no field %.60q.", path)
		}
		if v.Kind() == reflect.Pointer {
			own := reflect.New(v.Type().Elem())
			if !v.IsNil() {
				own.Elem().Set(v.Elem())
			}
			v.Set(own)
			v = own.Elem()
		}
	}
	whole := value == math.Trunc(value) && value >= 0 && value < 1<<53
	switch {
	case v.CanFloat():
		v.SetFloat(value)
	case v.CanInt() && whole:
		v.SetInt(int64(value))
	case v.CanUint() && whole:
		v.SetUint(uint64(value))
	case v.CanInt() || v.CanUint():
		return fmt.Errorf("This field takes whole numbers from 0 up, and the range gives %g.", value)
	default:
		return fmt.Errorf("The field %.60q is not a number.", path)
	}
	return nil
}

// child returns a struct's field by its JSON name, an element of a fresh copy of a list, or the
// zero Value.
func child(v reflect.Value, step string) reflect.Value {
	switch v.Kind() {
	case reflect.Struct:
		for _, field := range reflect.VisibleFields(v.Type()) {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name == step && name != "-" {
				return v.FieldByIndex(field.Index)
			}
		}
	case reflect.Slice:
		if i, err := strconv.Atoi(step); err == nil && i >= 0 && i < v.Len() {
			v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
			return v.Index(i)
		}
	}
	return reflect.Value{}
}
