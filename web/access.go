package web

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/store"
)

// access says who may use a route.
type access int

const (
	// planners are those who signed in or hold an API token, or anyone on this machine when there is
	// no password. A route that says nothing else is theirs.
	planners access = iota
	// readers are planners and holders of a share link. Such a route is also served under
	// /s/TOKEN. It changes and solves nothing, and loads runs only through Server.run and Server.report.
	readers
	// linkHolders marks those copies under /s/TOKEN.
	linkHolders
	anyone
)

const sharePrefix = "/s/"

// visitor is what admit has learnt about a request. The zero value may see no run.
type visitor struct {
	planner bool
	// signedIn is whether a planner came with a session's cookie.
	signedIn bool
	share    store.Share
	units    units.Choice
}

type visitorKey struct{}

func visitorOf(c echo.Context) visitor {
	v, _ := c.Request().Context().Value(visitorKey{}).(visitor)
	return v
}

func (v visitor) maySee(runID string) bool {
	return v.planner || slices.Contains(v.share.RunIDs, runID)
}

func (v visitor) viewer() components.Viewer {
	if v.share.Token != "" {
		return components.Viewer{SharePrefix: sharePrefix + v.share.Token, Units: v.units}
	}
	return components.Viewer{Anonymous: !v.planner, Units: v.units}
}

func setVisitor(c echo.Context, v visitor) {
	v.units = chosenUnits(c)
	ctx := components.WithViewer(context.WithValue(c.Request().Context(), visitorKey{}, v), v.viewer())
	if v.signedIn {
		ctx = components.WithNavExtra(ctx, components.SignOutButton())
	}
	c.SetRequest(c.Request().WithContext(ctx))
}

func (s *Server) accessTo(c echo.Context) access {
	return s.accessByRoute[routeKey(c.Request().Method, c.Path())]
}

// admit lets a request through only if its route is open to the visitor.
func (s *Server) admit(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		setVisitor(c, visitor{})
		var (
			v   visitor
			err error
		)
		switch needed := s.accessTo(c); {
		case needed == anyone:
		case needed == linkHolders:
			v.share, err = s.store.Share(c.Request().Context(), c.Param("token"))
			if errors.Is(err, store.ErrNotFound) {
				err = echo.NewHTTPError(http.StatusNotFound, "This link has expired or has been revoked. Ask the person who sent it for a new one.")
			}
		case strings.HasPrefix(c.Request().URL.Path, sharePrefix):
			err = echo.ErrNotFound
		default:
			if v, err = s.identify(c); err == nil && !v.planner {
				return askToSignIn(c)
			}
		}
		if err != nil {
			return err
		}
		setVisitor(c, v)
		return next(c)
	}
}

// identify finds out whether a request is a planner's.
func (s *Server) identify(c echo.Context) (visitor, error) {
	ctx := c.Request().Context()
	if !s.public {
		if locked, err := s.store.HasPassword(ctx); err != nil || !locked {
			return visitor{planner: err == nil}, err
		}
	}
	if scheme, token, _ := strings.Cut(c.Request().Header.Get(echo.HeaderAuthorization), " "); strings.EqualFold(scheme, "Bearer") {
		valid, err := s.store.HasToken(ctx, strings.TrimSpace(token))
		return visitor{planner: valid}, err
	}
	valid, err := s.store.HasSession(ctx, s.sessionSecret(c))
	return visitor{planner: valid, signedIn: valid}, err
}

func askToSignIn(c echo.Context) error {
	request := c.Request()
	if request.Method == http.MethodGet && !isAPI(c) && !isHTMX(c) && request.Header.Get(echo.HeaderAuthorization) == "" {
		return c.Redirect(http.StatusSeeOther, "/sign-in?next="+url.QueryEscape(request.URL.RequestURI()))
	}
	c.Response().Header().Set(echo.HeaderWWWAuthenticate, "Bearer")
	if isAPI(c) {
		return echo.NewHTTPError(http.StatusUnauthorized, "Send a valid API token in the header Authorization: Bearer TOKEN. `forebay token create` makes one.")
	}
	return echo.NewHTTPError(http.StatusUnauthorized, "You are signed out. Sign in in another tab, then reload this page: nothing that you sent is lost.")
}
