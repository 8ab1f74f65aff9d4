package web

import (
	"bytes"
	"context"
	"net/http"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/web/store"
)

// pageKey holds everything on which a finished run's page depends. Its report never changes.
type pageKey struct {
	runID, name string
	savedAs     result.SavedReservoir
	extras      store.Status
	viewer      components.Viewer // with the reader's units
	signedIn    bool
	// route and query tell the run's pages apart.
	route, query string
}

// packedPage is a gzipped page, drawn once and served to every reader.
type packedPage struct {
	header http.Header
	status int
	body   []byte
}

// packer is an http.ResponseWriter that fills a packedPage.
type packer struct {
	*gzip.Writer
	page *packedPage
}

func (p packer) Header() http.Header    { return p.page.header }
func (p packer) WriteHeader(status int) { p.page.status = status }

// cachedResultPage spares readers the drawing and compression, which would compete with solves.
func (s *Server) cachedResultPage(c echo.Context, run store.Run, draw drawing) error {
	v, request := visitorOf(c), c.Request()
	savedAs, err := s.savedAs(c, run.ID)
	if err != nil {
		return err
	}
	page, err := s.pages.Get(pageKey{run.ID, run.Name, savedAs, run.Extras, v.viewer(), v.signedIn, c.Path(), c.QueryString()}, func() (packedPage, error) {
		var body bytes.Buffer
		page := packedPage{header: http.Header{}}
		out := packer{gzip.NewWriter(&body), &page}
		// Other readers may be waiting for this page, so it is finished even if this one leaves.
		packing := s.router.NewContext(request.WithContext(context.WithoutCancel(request.Context())), out)
		packing.SetPath(c.Path())
		packing.SetParamNames(c.ParamNames()...)
		packing.SetParamValues(c.ParamValues()...)
		view, err := s.view(packing, run.ID)
		if err != nil {
			return page, err
		}
		if err := draw.render(packing, view); err != nil {
			return page, err
		}
		err = out.Close()
		page.body = bytes.Clone(body.Bytes())
		return page, err
	})
	if err != nil {
		return err
	}
	contentType := page.header.Get(echo.HeaderContentType)
	if strings.Contains(request.Header.Get(echo.HeaderAcceptEncoding), "gzip") {
		c.Response().Header().Set(echo.HeaderContentEncoding, "gzip")
		return c.Blob(page.status, contentType, page.body)
	}
	plain, err := gzip.NewReader(bytes.NewReader(page.body))
	if err != nil {
		return err
	}
	return c.Stream(page.status, contentType, plain)
}
