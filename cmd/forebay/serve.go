package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/cli/browser"

	"github.com/forebay-hydro/forebay/web"
	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store"
)

type serveCommand struct {
	Addr string `default:"127.0.0.1:8080" help:"Address to listen on. Any but loopback needs a password."`
	storeFlags
	BaseURL   string `name:"base-url" placeholder:"URL" help:"Address at which people reach Forebay through a proxy, such as https://forebay.example.org. Needs a password."`
	Password  string `help:"Set the password at start. Prefer the environment variable or the password command: other users of a machine can read flags."`
	NoBrowser bool   `help:"Do not open a browser."`
	NoWorker  bool   `help:"Leave the queued runs to forebay worker. Needs --database."`
	MaxQueued int    `placeholder:"N" default:"${max_queued}" help:"Most runs that may be waiting (default: ${max_queued})."`
	workFlags
}

func (c *serveCommand) Run(ctx context.Context, streams console) (err error) {
	config, err := c.queueConfig(streams.err)
	if err != nil {
		return err
	}
	baseURL, err := parseBaseURL(c.BaseURL)
	if err != nil {
		return err
	}
	address, err := net.ResolveTCPAddr("tcp", c.Addr)
	switch {
	case err != nil:
		return fmt.Errorf("--addr must be HOST:PORT, such as 127.0.0.1:8080: %w", err)
	case c.MaxQueued < 1:
		return errors.New("--max-queued must be at least 1")
	case c.NoWorker && c.Database == "":
		return errors.New("--no-worker needs --database: no other process can work on a data folder")
	}
	public := !address.IP.IsLoopback() || baseURL != nil && !isLoopback(baseURL.Hostname())

	runs, err := c.open(ctx, store.Open)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, runs.Close()) }()
	if err := c.preparePassword(ctx, runs, public); err != nil {
		return err
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return fmt.Errorf("%w: choose another address with --addr, such as 127.0.0.1:8081", err)
	}
	defer listener.Close()
	config.MaxQueued = c.MaxQueued
	if !runs.Shared() {
		config.LastCrash = recordCrashes(c.Data, config.Log)
	}
	queue, err := jobs.Open(ctx, runs, config)
	if err != nil {
		return err
	}

	ctx, stop := context.WithCancel(ctx)
	var working sync.WaitGroup
	defer working.Wait()
	defer stop()
	if !c.NoWorker {
		working.Go(func() { queue.Work(ctx) })
	}
	c.announce(streams, listener, baseURL, config.Log)
	return serveUntilDone(ctx, listener, config.Log, web.New(web.Config{Store: runs, Queue: queue, Log: config.Log, Public: public, BaseURL: baseURL}))
}

func (c *serveCommand) preparePassword(ctx context.Context, runs *store.Store, public bool) error {
	if c.Password != "" {
		return runs.SetPassword(ctx, c.Password)
	}
	locked, err := runs.HasPassword(ctx)
	if err == nil && public && !locked {
		return errors.New("other machines could reach this server, so it needs a password: run forebay password, or set FOREBAY_PASSWORD")
	}
	return err
}

func (c *serveCommand) announce(streams console, listener net.Listener, baseURL *url.URL, log *slog.Logger) {
	address := listener.Addr().(*net.TCPAddr)
	home := "http://" + address.String()
	switch {
	case baseURL != nil:
		home = baseURL.String()
	case address.IP.IsUnspecified():
		home = fmt.Sprintf("http://localhost:%d", address.Port)
	}
	log.Info("serving", "addr", address.String(), "store", c.where(), "version", version())
	fmt.Fprintf(streams.out, "Forebay is at %s (Ctrl+C stops it)\n", home)
	if _, watched := terminal(streams.out); watched && !c.NoBrowser && address.IP.IsLoopback() && baseURL == nil && hasDesktop() {
		browser.Stdout, browser.Stderr = io.Discard, io.Discard
		go func() { _ = browser.OpenURL(home) }() // failing that, the address is on the screen
	}
}

// hasDesktop is false where opening a page would start a text browser over the server's own output.
func hasDesktop() bool {
	return runtime.GOOS == "windows" || runtime.GOOS == "darwin" || os.Getenv("DISPLAY") != "" || os.Getenv("WAYLAND_DISPLAY") != ""
}

func serveUntilDone(ctx context.Context, listener net.Listener, log *slog.Logger, handler http.Handler) error {
	server := &http.Server{
		Handler:           handler,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
		MaxHeaderBytes:    64 << 10,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       5 * time.Minute,
		WriteTimeout:      15 * time.Minute,
		IdleTimeout:       2 * time.Minute,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	log.Info("stopping; runs that have not ended will go on at the next start")
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
	defer cancel()
	if server.Shutdown(grace) != nil {
		return server.Close()
	}
	return nil
}

func parseBaseURL(text string) (*url.URL, error) {
	if text == "" {
		return nil, nil
	}
	given, err := url.Parse(strings.ToLower(text))
	if err != nil || given.Scheme != "http" && given.Scheme != "https" || given.Hostname() == "" ||
		given.User != nil || strings.Trim(given.Path, "/")+given.RawQuery+given.Fragment != "" {
		return nil, errors.New("--base-url must be a scheme and a host with no path, such as https://forebay.example.org")
	}
	// Browsers leave a scheme's usual port out of Origin.
	usualPort := map[string]string{"http": ":80", "https": ":443"}[given.Scheme]
	return &url.URL{Scheme: given.Scheme, Host: strings.TrimSuffix(given.Host, usualPort)}, nil
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && address.IsLoopback()
}
