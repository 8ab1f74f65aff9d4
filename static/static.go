// Package static embeds the styles and scripts of the pages, and serves them under addresses that
// change with their content. Libraries lie in lib, each with its version and licence.
package static

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"sync"
	"time"
)

// Prefix starts the path of every asset.
const Prefix = "/static/"

// The vendored libraries, as names for URL and Text.
const (
	ECharts = "lib/echarts-6.1.0/echarts.min.js"
	HTMX    = "lib/htmx-2.0.11/htmx.min.js"
)

//go:embed css js img lib
var files embed.FS

// The system's own table is not used: on Windows it may call a script plain text.
var contentTypes = map[string]string{
	".css": "text/css; charset=utf-8",
	".js":  "text/javascript; charset=utf-8",
	".svg": "image/svg+xml",
	"":     "text/plain; charset=utf-8",
}

type asset struct {
	body     []byte
	checksum string
	gzipped  func() []byte
}

var assets = sync.OnceValue(func() map[string]asset {
	all := map[string]asset{}
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		body, err := files.ReadFile(name)
		sum := sha256.Sum256(body)
		all[name] = asset{body, hex.EncodeToString(sum[:6]), sync.OnceValue(func() []byte { return compress(body) })}
		return err
	})
	if err != nil {
		panic(err)
	}
	return all
})

func compress(body []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(body) // a buffer takes everything
	_ = w.Close()
	return out.Bytes()
}

func mustFind(name string) asset {
	a, ok := assets()[name]
	if !ok {
		panic("static: no asset named " + name)
	}
	return a
}

// URL returns the address of an asset such as "css/base.css". It panics on an unknown name.
func URL(name string) string { return Prefix + mustFind(name).checksum + "/" + name }

// Text returns an asset's content, for pages that carry it inline. It panics on an unknown name.
func Text(name string) string { return string(mustFind(name).body) }

// Handler serves the addresses that URL returns, compressed where the client accepts it.
func Handler() http.Handler { return http.HandlerFunc(serve) }

func serve(w http.ResponseWriter, r *http.Request) {
	checksum, name, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, Prefix), "/")
	a, ok := assets()[name]
	if !ok {
		http.NotFound(w, r)
		return
	}
	header := w.Header()
	header.Set("Content-Type", contentTypes[path.Ext(name)])
	header.Set("Vary", "Accept-Encoding")
	// A page left open across an upgrade asks for an old checksum. It gets today's file, uncached.
	header.Set("Cache-Control", "no-cache")
	if checksum == a.checksum {
		header.Set("Cache-Control", "public, max-age=31536000, immutable")
	}
	body := a.body
	if strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") && r.Header.Get("Range") == "" {
		header.Set("Content-Encoding", "gzip")
		body = a.gzipped()
	}
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(body))
}
