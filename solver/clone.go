package solver

import "reflect"

// Clone returns a copy that shares no memory with the instance, so that either can be edited.
func (in Instance) Clone() Instance {
	unshare(reflect.ValueOf(&in).Elem())
	return in
}

// unshare replaces every slice and pointer under v by a copy, so new fields need no code here.
func unshare(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		for i := range v.NumField() {
			unshare(v.Field(i))
		}
	case kind == reflect.Pointer && !v.IsNil():
		own := reflect.New(v.Type().Elem())
		own.Elem().Set(v.Elem())
		unshare(own.Elem())
		v.Set(own)
	case kind == reflect.Slice && !v.IsNil():
		own := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
		reflect.Copy(own, v)
		if v.Set(own); v.Type().Elem().Kind() == reflect.Float64 {
			return // the long lists, which hold nothing to share
		}
		for i := range own.Len() {
			unshare(own.Index(i))
		}
	}
}
