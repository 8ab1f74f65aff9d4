// Package docs embeds the manual, which the dashboard serves under /help.
package docs

import (
	"embed"
	"io/fs"
)

//go:embed *.md *.png
var files embed.FS

// Files holds the pages in Markdown, and their pictures. README.md is the index.
func Files() fs.FS { return files }
