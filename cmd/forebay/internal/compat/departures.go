package compat

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Pinned returns an instance with the release's defaults written into it, given the release's result for it.
func (r Release) Pinned(instance, result []byte) ([]byte, error) {
	decoded, err := decode(instance)
	if err != nil {
		return nil, err
	}
	root, ok := decoded.(map[string]any)
	if !ok {
		return nil, errors.New("the instance is not a JSON object")
	}
	for _, pin := range r.Pins {
		if pin.Where != "" && root[pin.Where] == nil {
			continue
		}
		object, names := root, strings.Split(pin.Field, ".")
		for _, name := range names[:len(names)-1] {
			if object[name] == nil {
				object[name] = map[string]any{}
			}
			if object, ok = object[name].(map[string]any); !ok {
				return nil, fmt.Errorf("cannot pin %s: %s is not an object", pin.Field, name)
			}
		}
		if last := names[len(names)-1]; object[last] == nil {
			if object[last], err = pin.value(result); err != nil {
				return nil, err
			}
		}
	}
	return json.Marshal(root)
}

func (p Pin) value(result json.RawMessage) (json.RawMessage, error) {
	if p.From == "" {
		return json.RawMessage(p.Value), nil
	}
	for name := range strings.SplitSeq(p.From, ".") {
		var object map[string]json.RawMessage
		if err := json.Unmarshal(result, &object); err != nil || object[name] == nil {
			return nil, fmt.Errorf("cannot pin %s: the release's result has no %s", p.Field, p.From)
		}
		result = object[name]
	}
	return result, nil
}

// Unexcused drops what a case's pins and corrections explain, and adds the corrections that explain nothing.
func (r Release) Unexcused(name string, differences []Difference) []Difference {
	left := slices.Clone(differences)
	for _, pin := range r.Pins {
		// A result repeats its instance, and so the pin, or the object that was made to hold it.
		left = slices.DeleteFunc(left, func(d Difference) bool {
			return strings.HasPrefix(d.What, "was absent") && within("instance."+pin.Field, d.Field)
		})
	}
	var stale []Difference
	for _, c := range r.Corrections {
		if c.Case != name {
			continue
		}
		before := len(left)
		if left = slices.DeleteFunc(left, func(d Difference) bool { return within(d.Field, c.Field) }); len(left) == before {
			stale = append(stale, Difference{c.Field, c.Field, "is as released, so remove its correction"})
		}
	}
	return append(left, stale...)
}

func within(field, outer string) bool {
	return field == outer || strings.HasPrefix(field, outer+".") || strings.HasPrefix(field, outer+"[")
}
