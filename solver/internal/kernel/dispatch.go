package kernel

// The versions in use. Processors with vector kernels replace them at start.
var (
	meanOfMaxima = meanOfMaximaPortable
	meanOfBest   = meanOfBestPortable
	mean32       = meanPortable[float32]
	mean64       = meanPortable[float64]
)
