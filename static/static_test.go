package static

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func get(url, encoding string) *httptest.ResponseRecorder {
	request := httptest.NewRequest(http.MethodGet, url, nil)
	request.Header.Set("Accept-Encoding", encoding)
	response := httptest.NewRecorder()
	Handler().ServeHTTP(response, request)
	return response
}

func TestEveryAssetIsServedWhole(t *testing.T) {
	for name := range assets() {
		plain := get(URL(name), "")
		if plain.Body.String() != Text(name) || plain.Header().Get("Content-Type") == "" {
			t.Errorf("%s: wrong body, or no content type", name)
		}
		if !strings.Contains(plain.Header().Get("Cache-Control"), "immutable") {
			t.Errorf("%s is not cached", name)
		}
		reader, err := gzip.NewReader(get(URL(name), "br, gzip").Body)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if body, _ := io.ReadAll(reader); string(body) != Text(name) {
			t.Errorf("%s differs once unpacked", name)
		}
	}
}

func TestOldChecksumIsServedButNotCached(t *testing.T) {
	response := get(Prefix+"000000000000/css/base.css", "")
	if response.Code != http.StatusOK || response.Header().Get("Cache-Control") != "no-cache" {
		t.Errorf("got %d, %q", response.Code, response.Header().Get("Cache-Control"))
	}
}

func TestUnknownAssetIsNotFound(t *testing.T) {
	for _, url := range []string{Prefix, Prefix + "abc/css", Prefix + "abc/../static.go"} {
		if code := get(url, "").Code; code != http.StatusNotFound {
			t.Errorf("%s: got %d", url, code)
		}
	}
}

// A report carries assets inside script and style elements, which these sequences would end early.
func TestAssetsCanBeInlined(t *testing.T) {
	for name := range assets() {
		text := strings.ToLower(Text(name))
		if strings.Contains(text, "</script") && name != HTMX || strings.HasSuffix(name, ".css") && strings.Contains(text, "</style") {
			t.Errorf("%s closes its own element", name)
		}
	}
}
