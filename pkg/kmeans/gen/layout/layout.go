// Package layout has the constants of package kmeans that both generators build into their code.
package layout

// These mirror their namesakes in package kmeans.
const (
	Block      = 16
	Stripe     = 10 * Block
	SlackShift = 16
	MaxSlack   = 1<<15 - 2
	Banks      = 4
	Group      = 8
)

// BlockBytes is the size of a word for each point of a block.
const BlockBytes = 4 * Block

// A crossed row has CrossedWords words of two features, which are crossed from FirstCrossed on.
const (
	FirstCrossed = 2
	CrossedWords = 10
)
