package web

import (
	"fmt"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/format"
)

const sessionLife = 14 * 24 * time.Hour

func (s *Server) signInPage(c echo.Context) error {
	next := localPath(c.QueryParam("next"))
	v, err := s.identify(c)
	if err != nil {
		return err
	}
	if v.planner {
		return c.Redirect(http.StatusSeeOther, next)
	}
	return render(c, http.StatusOK, components.SignIn(next, ""))
}

func (s *Server) signIn(c echo.Context) error {
	ctx, client, next := c.Request().Context(), s.client(c.Request()), localPath(c.FormValue("next"))
	if wait := s.signIns.Try(client, time.Now()); wait > 0 {
		seconds := int(math.Ceil(wait.Seconds()))
		c.Response().Header().Set(echo.HeaderRetryAfter, strconv.Itoa(seconds))
		return render(c, http.StatusTooManyRequests, components.SignIn(next, fmt.Sprintf("Too many tries. Wait %s.", format.Plural(seconds, "second"))))
	}
	right, err := s.store.PasswordMatches(ctx, c.Request().PostFormValue("password"))
	if err != nil {
		return err
	}
	if !right {
		return render(c, http.StatusUnauthorized, components.SignIn(next, "That is not the password."))
	}
	s.signIns.Forgive(client)
	secret, err := s.store.CreateSession(ctx, time.Now().Add(sessionLife))
	if err != nil {
		return err
	}
	s.log.Info("signed in", "client", client)
	s.setSessionCookie(c, secret, int(sessionLife.Seconds()))
	return c.Redirect(http.StatusSeeOther, next)
}

func (s *Server) signOut(c echo.Context) error {
	if err := s.store.DeleteSession(c.Request().Context(), s.sessionSecret(c)); err != nil {
		return err
	}
	s.setSessionCookie(c, "", -1)
	return c.Redirect(http.StatusSeeOther, "/sign-in")
}

func (s *Server) sessionCookieName() string {
	if s.behindTLS() {
		return "__Host-forebay" // which browsers let no other host set
	}
	return "forebay"
}

func (s *Server) sessionSecret(c echo.Context) string {
	if cookie, err := c.Cookie(s.sessionCookieName()); err == nil {
		return cookie.Value
	}
	return ""
}

func (s *Server) setSessionCookie(c echo.Context, secret string, seconds int) {
	c.SetCookie(&http.Cookie{
		Name: s.sessionCookieName(), Value: secret, Path: "/", MaxAge: seconds,
		HttpOnly: true, Secure: s.behindTLS(), SameSite: http.SameSiteLaxMode,
	})
}

// localPath returns path if a browser would stay on this site with it, and the home page otherwise.
func localPath(path string) string {
	unsafe := func(r rune) bool { return r <= ' ' || r == '\\' }
	if !strings.HasPrefix(path, "/") || strings.HasPrefix(path, "//") || strings.ContainsFunc(path, unsafe) {
		return "/"
	}
	return path
}
