// Package throttle slows down the guessing of a password.
package throttle

import (
	"net/netip"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"golang.org/x/time/rate"
)

// One address gets five tries, then one a minute. All addresses together get thirty, then one a
// second, which bounds a guesser with many addresses and the time spent on hashing.
const (
	triesEach, intervalEach = 5, time.Minute
	triesAll, intervalAll   = 30, time.Second
)

// Throttle counts tries by address.
type Throttle struct {
	mu   sync.Mutex
	each *simplelru.LRU[netip.Addr, *rate.Limiter]
	all  *rate.Limiter
}

// New returns a throttle that has seen no try.
func New() *Throttle {
	each, _ := simplelru.NewLRU[netip.Addr, *rate.Limiter](10_000, nil) // fails only for a size of 0
	return &Throttle{each: each, all: rate.NewLimiter(rate.Every(intervalAll), triesAll)}
}

// Try counts a try and returns 0, or refuses it and returns how long to wait.
func (t *Throttle) Try(client netip.Addr, now time.Time) time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	own, known := t.each.Get(network(client))
	if !known {
		own = rate.NewLimiter(rate.Every(intervalEach), triesEach)
	}
	if wait := max(untilFree(own, now), untilFree(t.all, now)); wait > 0 {
		return wait
	}
	own.AllowN(now, 1)
	t.all.AllowN(now, 1)
	t.each.Add(network(client), own)
	return 0
}

// Forgive forgets the tries of an address that has given the right password.
func (t *Throttle) Forgive(client netip.Addr) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.each.Remove(network(client))
}

func untilFree(limiter *rate.Limiter, now time.Time) time.Duration {
	return time.Duration((1 - limiter.TokensAt(now)) / float64(limiter.Limit()) * float64(time.Second))
}

// network treats the 2⁶⁴ addresses that one IPv6 subscriber holds as one.
func network(client netip.Addr) netip.Addr {
	if client = client.Unmap(); client.Is6() {
		return netip.PrefixFrom(client, 64).Masked().Addr()
	}
	return client
}
