// Package openapi writes an OpenAPI 3.1 description whose schemas come from Go types, so that they
// cannot fall behind them.
package openapi

import (
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
)

// Operation is one route.
type Operation struct {
	ID, Method, Path, Summary string
	// Open is set where no token is asked for.
	Open  bool
	Query []Parameter
	Takes *JSON
	// A success has this Status, and either Gives JSON, or a File of that media type, or nothing.
	Status int
	Gives  *JSON
	File   string
	// Errors lists statuses besides 401, and 404 for a path with an id.
	Errors []int
}

// Parameter is an optional part of the query. Type is a type of JSON Schema.
type Parameter struct{ Name, Type, Description string }

// JSON is a named body.
type JSON struct {
	name  string
	shape reflect.Type
	// optional names fields, at any depth, that are not required though the type always writes them.
	optional []string
	// nested describes the lists that hold their own parent's type, which would have no end.
	nested map[reflect.Type]*jsonschema.Schema
}

// Body names the JSON of a type.
func Body[T any](name string) *JSON { return &JSON{name: name, shape: reflect.TypeFor[T]()} }

// MayLack names fields of an answer that are missing where it passes on what an earlier release stored.
func (j *JSON) MayLack(fields ...string) *JSON { return &JSON{j.name, j.shape, fields, j.nested} }

// Nesting describes in words a list of objects that lies within an object of the same type.
func (j *JSON) Nesting(list reflect.Type, description string) *JSON {
	schema := &jsonschema.Schema{Types: []string{"null", "array"}, Items: &jsonschema.Schema{Type: "object", Description: description}}
	return &JSON{j.name, j.shape, j.optional, map[reflect.Type]*jsonschema.Schema{list: schema}}
}

// Document is an OpenAPI description.
type Document struct {
	OpenAPI string            `json:"openapi"`
	Info    map[string]string `json:"info"`
	// Paths is keyed by path, then by method in lower case.
	Paths      map[string]map[string]operation `json:"paths"`
	Components struct {
		Schemas         map[string]*jsonschema.Schema `json:"schemas"`
		SecuritySchemes map[string]map[string]string  `json:"securitySchemes"`
	} `json:"components"`
}

type operation struct {
	ID          string                `json:"operationId"`
	Summary     string                `json:"summary"`
	Security    []map[string][]string `json:"security"`
	Parameters  []parameter           `json:"parameters,omitempty"`
	RequestBody *message              `json:"requestBody,omitempty"`
	Responses   map[string]message    `json:"responses"`
}

type parameter struct {
	Name        string             `json:"name"`
	In          string             `json:"in"`
	Description string             `json:"description,omitempty"`
	Required    bool               `json:"required"`
	Schema      *jsonschema.Schema `json:"schema"`
}

type message struct {
	Description string           `json:"description,omitempty"`
	Required    bool             `json:"required,omitempty"`
	Content     map[string]media `json:"content,omitempty"`
}

type media struct {
	Schema *jsonschema.Schema `json:"schema,omitempty"`
}

// Describe returns the description of the operations, whose errors all have the body failure.
func Describe(title, version string, operations []Operation, failure *JSON) (*Document, error) {
	d := &Document{OpenAPI: "3.1.0", Info: map[string]string{"title": title, "version": version}, Paths: map[string]map[string]operation{}}
	d.Components.Schemas = map[string]*jsonschema.Schema{}
	d.Components.SecuritySchemes = map[string]map[string]string{
		"token": {"type": "http", "scheme": "bearer", "description": "Needed where the server has a password."},
	}
	for _, op := range operations {
		for _, body := range []*JSON{op.Takes, op.Gives, failure} {
			if err := d.addSchema(body, body == op.Takes); err != nil {
				return nil, err
			}
		}
		if d.Paths[op.Path] == nil {
			d.Paths[op.Path] = map[string]operation{}
		}
		d.Paths[op.Path][strings.ToLower(op.Method)] = describe(op, failure)
	}
	return d, nil
}

func (d *Document) addSchema(body *JSON, closed bool) error {
	if body == nil || d.Components.Schemas[body.name] != nil {
		return nil
	}
	schema, err := jsonschema.ForType(body.shape, &jsonschema.ForOptions{TypeSchemas: body.nested})
	if err == nil && !closed {
		loosen(schema, body.optional)
	}
	d.Components.Schemas[body.name] = schema
	return err
}

// loosen tells clients that a later release may answer with more, and an earlier one's run with less.
func loosen(schema *jsonschema.Schema, optional []string) {
	if schema == nil {
		return
	}
	if schema.Properties != nil {
		schema.AdditionalProperties = nil
	}
	schema.Required = slices.DeleteFunc(schema.Required, func(name string) bool { return slices.Contains(optional, name) })
	for _, property := range schema.Properties {
		loosen(property, optional)
	}
	loosen(schema.Items, optional)
}

func describe(op Operation, failure *JSON) operation {
	success := message{Description: http.StatusText(op.Status), Content: op.Gives.content()}
	if op.File != "" {
		success.Content = map[string]media{op.File: {}}
	}
	described := operation{ID: op.ID, Summary: op.Summary, Security: []map[string][]string{}, Responses: map[string]message{strconv.Itoa(op.Status): success}}
	if op.Takes != nil {
		described.RequestBody = &message{Required: true, Content: op.Takes.content()}
	}
	errors := slices.Clone(op.Errors)
	if !op.Open {
		described.Security = []map[string][]string{{"token": {}}, {}}
		errors = append(errors, http.StatusUnauthorized)
	}
	if strings.Contains(op.Path, "{id}") {
		described.Parameters = []parameter{{Name: "id", In: "path", Required: true, Schema: &jsonschema.Schema{Type: "string"}}}
		errors = append(errors, http.StatusNotFound)
	}
	for _, p := range op.Query {
		described.Parameters = append(described.Parameters, parameter{Name: p.Name, In: "query", Description: p.Description, Schema: &jsonschema.Schema{Type: p.Type}})
	}
	for _, status := range errors {
		refusal := message{Description: http.StatusText(status)}
		if strings.HasPrefix(op.Path, "/api/") {
			refusal.Content = failure.content()
		}
		described.Responses[strconv.Itoa(status)] = refusal
	}
	return described
}

func (j *JSON) content() map[string]media {
	if j == nil {
		return nil
	}
	return map[string]media{"application/json": {Schema: &jsonschema.Schema{Ref: "#/components/schemas/" + j.name}}}
}
