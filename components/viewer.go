package components

import (
	"context"

	"github.com/forebay-hydro/forebay/solver/units"
)

// Viewer says who a page is drawn for.
type Viewer struct {
	// SharePrefix is /s/TOKEN for a reader who came by a share link, and empty for a planner.
	SharePrefix string
	// Anonymous is whether the viewer has yet to sign in.
	Anonymous bool
	// Units are the viewer's choice. Without one, each study is shown in its own.
	Units units.Choice
}

type viewerKey struct{}

// WithViewer returns a context in which pages are drawn for viewer.
func WithViewer(ctx context.Context, viewer Viewer) context.Context {
	return context.WithValue(ctx, viewerKey{}, viewer)
}

func viewerOf(ctx context.Context) Viewer {
	viewer, _ := ctx.Value(viewerKey{}).(Viewer)
	return viewer
}

// ReadOnly reports whether the page must leave out navigation and whatever starts or changes a run.
func ReadOnly(ctx context.Context) bool {
	viewer := viewerOf(ctx)
	return viewer.SharePrefix != "" || viewer.Anonymous
}

// Link returns the address at which this viewer reaches a path such as /runs/ID/report.html.
func Link(ctx context.Context, path string) string { return viewerOf(ctx).SharePrefix + path }
