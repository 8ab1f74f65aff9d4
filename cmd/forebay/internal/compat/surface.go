package compat

import (
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// Missing lists the released names that the tree lacks.
func Missing(released, tree Fields) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(released)), func(name string) bool { return tree[name] })
}

var harmless = regexp.MustCompile(`Version: value changed from |: old is comparable, new is not$`)

// Breaks picks, from what apidiff -incompatible prints, the changes that are not allowed.
func Breaks(report string) []string {
	var breaks []string
	for line := range strings.Lines(report) {
		if line = strings.TrimSpace(line); line != "" && !harmless.MatchString(line) {
			breaks = append(breaks, line)
		}
	}
	return breaks
}

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z][a-z -]*?) (?:<|\[|--)`)
	flagLine    = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)`)
	variable    = regexp.MustCompile(`\$FOREBAY_\w+`)
)

// CommandLine lists each command with its flags and variables. help returns a command's --help.
func CommandLine(help func(command ...string) string) Fields {
	names := Fields{}
	for _, command := range commandLine.FindAllStringSubmatch(help(), -1) {
		text := help(strings.Fields(command[1])...)
		words := variable.FindAllString(text, -1)
		for _, flag := range flagLine.FindAllStringSubmatch(text, -1) {
			words = append(words, flag[1:]...)
		}
		for _, word := range words {
			names[strings.TrimSpace(command[1]+" "+word)] = true
		}
	}
	return names
}

type schema struct {
	Ref        string `json:"$ref"`
	Properties map[string]schema
	Items      *schema
}

type body struct {
	Content map[string]struct{ Schema schema }
}

// APIFields lists what an OpenAPI description promises, such as "get /api/v1/runs ?limit",
// "post /api/v1/runs body .name" and "get /api/v1/runs/{id} 200 .result.seed".
func APIFields(description []byte) (Fields, error) {
	var api struct {
		Paths map[string]map[string]struct {
			Parameters  []struct{ Name string }
			RequestBody body
			Responses   map[string]body
		}
		Components struct{ Schemas map[string]schema }
	}
	if err := json.Unmarshal(description, &api); err != nil {
		return nil, err
	}
	fields := Fields{}
	var walk func(path string, s schema, inside []string)
	walk = func(path string, s schema, inside []string) {
		if name, ok := strings.CutPrefix(s.Ref, "#/components/schemas/"); ok && !slices.Contains(inside, name) {
			s, inside = api.Components.Schemas[name], append(slices.Clip(inside), name)
		}
		if s.Items != nil {
			walk(path+"[]", *s.Items, inside)
		}
		for name, property := range s.Properties {
			fields[path+"."+name] = true
			walk(path+"."+name, property, inside)
		}
	}
	for path, operations := range api.Paths {
		for method, operation := range operations {
			route := method + " " + path
			fields[route] = true
			for _, parameter := range operation.Parameters {
				fields[route+" ?"+parameter.Name] = true
			}
			walk(route+" body ", operation.RequestBody.Content["application/json"].Schema, nil)
			for status, response := range operation.Responses {
				walk(route+" "+status+" ", response.Content["application/json"].Schema, nil)
			}
		}
	}
	return fields, nil
}
