package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The gains are often whole steps, and some lie far past either end.
func TestOffsetsAgreeWithTheirDefinition(t *testing.T) {
	const stride, lanes, guard = 1000, 8, 9
	rng, blender := rand.New(rand.NewPCG(1, 2)), Blender{Origin: 30, PerGain: 1 / 0.3, Most: 45, Lanes: lanes}
	var lines Lines
	for trial := range 400 {
		moves, price, sign := make([]Move, 1+trial%19), float64(rng.IntN(12)-2)/10, float64(1-trial%2*2)
		rounder := Rounder{Countdown{Step: sign * 0.3, Slack: 1e-9, Least: -15, Most: 20}, 30, sign}
		var (
			wantRounded, wantBlended []int32
			wantShares, wantGains    []float64
			wantShort                []int16
		)
		for k := range moves {
			moves[k] = Move{Sold: float64(rng.IntN(20)), Cost: []float64{0, 0, rng.Float64(), 1e15, -1e15}[rng.IntN(5)], Next: rng.Int32N(50)}
			gain, start := moves[k].Gain(price), moves[k].Next*stride
			steps := max(-15, min(math.Floor(gain/rounder.Step+1e-9), 20))
			column, share := math.Modf(max(0, min(30-float64(gain*blender.PerGain), 45)))
			wantRounded, wantBlended = append(wantRounded, start+30-int32(sign*steps)), append(wantBlended, start+lanes*int32(column))
			wantShares, wantGains, wantShort = append(wantShares, share), append(wantGains, gain), append(wantShort, int16(share*32768))
		}
		lines.Set(moves, stride)
		n := len(moves) + 1
		rounded, blended, blendedShort := slices.Repeat([]int32{guard}, n), slices.Repeat([]int32{guard}, n), slices.Repeat([]int32{guard}, n)
		shares, gains, short := slices.Repeat([]float64{guard}, n), slices.Repeat([]float64{guard}, n), slices.Repeat([]int16{guard}, n)
		lines.Round(&rounder, price, rounded)
		lines.Blend(&blender, price, blended, shares, gains)
		lines.BlendShort(&blender, price, blendedShort, short)
		expect(t, "rounded offsets", rounded, append(wantRounded, guard))
		expect(t, "blended offsets", blended, append(wantBlended, guard))
		expect(t, "offsets of short shares", blendedShort, append(wantBlended, guard))
		expect(t, "shares", shares, append(wantShares, guard))
		expect(t, "short shares", short, append(wantShort, guard))
		expect(t, "gains", gains, append(wantGains, guard))
	}
}

func expect[T comparable](t *testing.T, what string, got, want []T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("the %s are %v, want %v", what, got, want)
	}
}
