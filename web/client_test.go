package web

import (
	"fmt"
	"net/http"
	"net/url"
	"testing"
)

func TestTheClientIsReadHoweverTheProxyWritesIt(t *testing.T) {
	const proxy = "127.0.0.1"
	server := &Server{baseURL: &url.URL{Scheme: "https", Host: "forebay.test"}}
	for header, want := range map[string]string{
		"192.0.2.7":                         "192.0.2.7",
		"192.0.2.7:51234":                   "192.0.2.7",
		"198.51.100.1:80, 192.0.2.7:51234 ": "192.0.2.7",
		"2001:db8::7":                       "2001:db8::7",
		"[2001:db8::7]":                     "2001:db8::7",
		"192.0.2.7,[2001:db8::7]:443":       "2001:db8::7",
		`"[2001:db8::7]:51234"`:             "2001:db8::7",
		"2001:db8::7:51234":                 "2001:db8::7",
		"2001:db8:1:2:3:4:5:7:443":          "2001:db8:1:2:3:4:5:7",
		"[::ffff:192.0.2.7]:51234":          "192.0.2.7",
		"":                                  proxy,
		"192.0.2.7, unknown":                proxy,
		"client.forebay.test:51234":         proxy,
	} {
		request := &http.Request{RemoteAddr: proxy + ":40000", Header: http.Header{"X-Forwarded-For": {header}}}
		if got := server.client(request).String(); got != want {
			t.Errorf("%q is read as %s, want %s", header, got, want)
		}
	}
}

func TestBehindAProxyThatWritesPortsEachClientHasItsOwnTries(t *testing.T) {
	ts := newTestServer(t, behindProxy, idle)
	for _, client := range []string{"192.0.2.7", "192.0.2.8", "[2001:db8:1::7]", "[2001:db8:2::7]"} {
		for try := range 6 {
			want := http.StatusUnauthorized
			if try == 5 {
				want = http.StatusTooManyRequests
			}
			ts.signInWith("guess", "X-Forwarded-For", fmt.Sprintf("%s:%d", client, 50000+try)).expect(t, want)
		}
	}
}
