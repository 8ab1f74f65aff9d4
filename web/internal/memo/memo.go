// Package memo keeps the results of slow work that always gives the same answer.
package memo

import (
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"
)

// Cache holds the most recently used results.
type Cache[K comparable, V any] struct {
	results *lru.Cache[K, func() (V, error)]
}

// New returns a cache of that many results.
func New[K comparable, V any](size int) *Cache[K, V] {
	results, err := lru.New[K, func() (V, error)](size)
	if err != nil {
		panic(err)
	}
	return &Cache[K, V]{results}
}

// Get returns the result for a key. Callers who ask at the same time share one call of compute.
// Errors are not kept.
func (c *Cache[K, V]) Get(key K, compute func() (V, error)) (V, error) {
	result, ok := c.results.Get(key)
	if !ok {
		result = sync.OnceValues(compute)
		if earlier, raced, _ := c.results.PeekOrAdd(key, result); raced {
			result = earlier
		}
	}
	value, err := result()
	if err != nil {
		c.results.Remove(key)
	}
	return value, err
}
