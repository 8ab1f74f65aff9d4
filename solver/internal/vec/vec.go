// Package vec holds the few operations on slices that every part of the solver uses.
package vec

// Fill sets every element of dst to value.
func Fill[T any](dst []T, value T) {
	const seed = 16
	for i := range min(seed, len(dst)) {
		dst[i] = value
	}
	for done := seed; done < len(dst); done *= 2 {
		copy(dst[done:], dst[:done])
	}
}

// Resized gives a reused buffer the length n. Its contents are left over from earlier uses.
func Resized[T any](buffer *[]T, n int) []T {
	if cap(*buffer) < n {
		*buffer = make([]T, n, n+n/4)
	}
	*buffer = (*buffer)[:n]
	return *buffer
}

// Map returns f of each value, and nil for nil.
func Map[From, To any](values []From, f func(From) To) []To {
	if values == nil {
		return nil
	}
	mapped := make([]To, len(values))
	for i, value := range values {
		mapped[i] = f(value)
	}
	return mapped
}

// Sum adds from left to right, so that it rounds alike on every processor.
func Sum(values []float64) float64 {
	total := 0.0
	for _, value := range values {
		total += value
	}
	return total
}

// AddScaled adds factor times src to the start of dst.
func AddScaled(dst, src []float64, factor float64) {
	if factor == 0 {
		return
	}
	dst = dst[:len(src)]
	for i, value := range src {
		dst[i] += factor * value
	}
}

// Dot rounds each product before it is added, so that all processors agree.
func Dot(a, b []float64) (total float64) {
	for i, value := range a {
		total += float64(value * b[i])
	}
	return total
}
