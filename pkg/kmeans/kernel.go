package kmeans

// A Kernel names an implementation of the inner loops. All give the same
// results, bit for bit.
type Kernel string

// The kernels. The zero value stands for the fastest that the processor runs.
const (
	AVX512 Kernel = "avx512"
	AVX2   Kernel = "avx2"
	Go     Kernel = "go"
)

// DefaultKernel returns the kernel that Sweep uses when Options names none.
func DefaultKernel() (Kernel, error) { return Go, nil }
