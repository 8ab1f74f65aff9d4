package kernel

// versions are the kernels for one kind of processor.
type versions struct {
	name             string
	meanOfMaxima     func(dst, src []float32, offsets []int32, weights []float32)
	meanOfBest       func(dst, src []float64, offsets []int32, gains, weights []float64, choice []uint16)
	meanOfMaxBlends  func(dst []float32, src []int16, offsets []int32, shares []int16, weights []float32, lag int)
	meanOfBestBlends func(dst, src []float64, offsets []int32, shares, gains, weights []float64, choice []uint16)
	mean32           func(dst, src []float32, offsets []int32, weights []float32)
	mean64           func(dst, src []float64, offsets []int32, weights []float64)
	addScaled        func(dst, src []float64, factor float64)
}

var portable = versions{
	"portable", meanOfMaximaPortable, meanOfBestPortable, meanOfMaxBlendsPortable, meanOfBestBlendsPortable,
	meanPortable[float32], meanPortable[float64], addScaledPortable,
}

// offered lists the versions that this processor can run, and the last is in use.
var (
	offered = []versions{portable}
	inUse   = portable
)

func offer(v versions) { offered, inUse = append(offered, v), v }
