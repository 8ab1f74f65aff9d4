// Package faulty gives tests a disk that fills up and a database that goes away.
package faulty

import (
	"io"
	"net"
	"net/url"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
)

// Link is a way to a test's PostgreSQL database that can be frozen or cut, while the server goes on
// serving other tests.
type Link struct {
	// URL names the database through the link.
	URL string

	mu          sync.Mutex
	mended      *sync.Cond
	frozen, cut bool
	open        []net.Conn
}

// NewLink listens on loopback until the test ends.
func NewLink(t testing.TB, database string) *Link {
	t.Helper()
	config, err := pgconn.ParseConfig(database)
	check(t, err)
	address, err := url.Parse(database)
	check(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	query := address.Query()
	query.Del("host")
	query.Del("port")
	address.Host, address.RawQuery = listener.Addr().String(), query.Encode()

	l := &Link{URL: address.String()}
	l.mended = sync.NewCond(&l.mu)
	t.Cleanup(func() { _ = listener.Close(); l.Cut() })
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			l.join(client, config)
		}
	}()
	return l
}

func (l *Link) join(client net.Conn, config *pgconn.Config) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.cut {
		_ = client.Close()
		return
	}
	network, address := pgconn.NetworkAddress(config.Host, config.Port)
	server, err := net.Dial(network, address)
	if err != nil {
		_ = client.Close()
		return
	}
	l.open = append(l.open, client, server)
	go l.carry(client, server)
	go l.carry(server, client)
}

func (l *Link) carry(from, to net.Conn) {
	_, _ = io.Copy(valve{l, to}, from)
	_ = to.Close()
}

// valve writes only while its link is not frozen.
type valve struct {
	link *Link
	to   io.Writer
}

func (v valve) Write(p []byte) (int, error) {
	v.link.mu.Lock()
	for v.link.frozen {
		v.link.mended.Wait()
	}
	v.link.mu.Unlock()
	return v.to.Write(p)
}

// Freeze holds back all bytes and closes nothing, as a suspended server does.
func (l *Link) Freeze() { l.set(true, false) }

// Cut closes all connections and takes no new one, as a stopped server does.
func (l *Link) Cut() { l.set(false, true) }

// Mend undoes Freeze or Cut.
func (l *Link) Mend() { l.set(false, false) }

func (l *Link) set(frozen, cut bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.frozen, l.cut = frozen, cut; cut {
		for _, conn := range l.open {
			_ = conn.Close()
		}
		l.open = nil
	}
	l.mended.Broadcast()
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
