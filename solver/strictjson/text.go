package strictjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// Limits on a document's shape. They bound the memory that a few megabytes of text can ask for.
const (
	maxDepth      = 32
	maxContainers = 500_000
	maxValues     = 2_000_000
)

const space = " \t\r\n"

// toUTF8 undoes the encodings in which Windows editors and PowerShell save text.
func toUTF8(data []byte) []byte {
	var source encoding.Encoding
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), len(data) > 1 && data[0] != 0 && data[1] == 0:
		source = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), len(data) > 1 && data[0] == 0 && data[1] != 0:
		source = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		source = charmap.Windows1252
	}
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	if source == nil {
		return data
	}
	// These decoders put U+FFFD for what they cannot read, and do not fail.
	decoded, _ := source.NewDecoder().Bytes(data)
	return decoded
}

// checkText says why text is not JSON of a tolerable size, or returns "".
func checkText(text []byte) string {
	if len(bytes.Trim(text, space)) == 0 {
		return "There is nothing to read: the JSON is empty."
	}
	if message := checkSize(text); message != "" {
		return message
	}
	var syntax *json.SyntaxError
	if json.Valid(text) || !errors.As(json.Unmarshal(text, new(json.RawMessage)), &syntax) {
		return ""
	}
	if syntax.Error() == "unexpected end of JSON input" {
		return position(text, len(bytes.TrimRight(text, space))) + ": the JSON ends too early. A bracket or a quote is left open, or the file was cut short."
	}
	at := int(syntax.Offset) - 1
	return position(text, at) + ": " + explainSyntax(text, at)
}

func checkSize(text []byte) string {
	var depth, containers, commas int
	for at := 0; at < len(text); at++ {
		switch text[at] {
		case '"':
			at = stringEnd(text, at) - 1
		case '{', '[':
			containers++
			if depth++; depth > maxDepth {
				return fmt.Sprintf("%s: the JSON is nested more than %d deep.", position(text, at), maxDepth)
			}
		case '}', ']':
			depth--
		case ',':
			commas++
		}
	}
	switch {
	case containers > maxContainers:
		return fmt.Sprintf("The JSON has %d objects and lists, and the limit is %d.", containers, maxContainers)
	case commas >= maxValues:
		return fmt.Sprintf("The JSON has %d values, and the limit is %d.", commas+1, maxValues)
	}
	return ""
}

// stringEnd returns the offset after the string that opens at start.
func stringEnd(text []byte, start int) int {
	for at := start + 1; at < len(text); at++ {
		switch text[at] {
		case '\\':
			at++
		case '"':
			return at + 1
		}
	}
	return len(text)
}

func position(text []byte, at int) string {
	before := text[:at]
	line := bytes.Count(before, []byte("\n")) + 1
	column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1
	return fmt.Sprintf("Line %d, column %d", line, column)
}

// explainSyntax names the slip that most likely put an unexpected character at this offset.
func explainSyntax(text []byte, at int) string {
	found, _ := utf8.DecodeRune(text[at:])
	before, rest := bytes.TrimRight(text[:at], space), text[at:]
	afterComma := bytes.HasSuffix(before, []byte(","))
	switch {
	case found == '/' || found == '#':
		return "JSON has no comments."
	case len(before) == 0:
		return "this is not JSON, which would begin with {."
	case json.Valid(before):
		return "there is more text after the end of the JSON."
	case afterComma && (found == '}' || found == ']'):
		return fmt.Sprintf("remove the comma before this %c.", found)
	case afterComma && '0' <= found && found <= '9':
		return "write numbers with a decimal point and no thousands mark, such as 1250.5."
	case found == '\'' || found == '“' || found == '”':
		return `use straight double quotes (") around names and text.`
	case bytes.HasPrefix(rest, []byte("NaN")), bytes.HasPrefix(rest, []byte("Infinity")):
		return "JSON has no NaN or Infinity. Give a number."
	case found == '\n' || found == '\r':
		return "a quote is left open, or a value is cut, at the end of this line."
	}
	return fmt.Sprintf("%q is not expected here. Look for a missing comma, colon or quote just before it.", found)
}
