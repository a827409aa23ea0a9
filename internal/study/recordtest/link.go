package recordtest

import (
	"math"
	"math/rand/v2"
)

// A Stamping is a way in which an app gives times to the rows of a packet.
type Stamping int

// The first two are by the sensor's clock, and the others by the receiver's.
const (
	EachSample  Stamping = iota // the sample's own time
	EachPacket                  // that of the packet's first sample
	OnArrival                   // when the row was unpacked
	CountedBack                 // the packet's arrival, less a period for each later row
	Stampings
)

// A Link is a synthetic radio link from a sensor to an app.
type Link struct {
	Hz       float64
	Packet   int // samples in each
	Stamping Stamping
	// Jitter is the mean delay of a packet and Rounding the resolution of its stamps, in seconds.
	Jitter, Rounding float64
	// These are the shares of packets that are lost, sent twice, sent after the
	// next one, and held up for a few seconds.
	Lost, Repeated, Swapped, Stalled float64
}

// A Delivery is a row as the app writes it.
type Delivery struct {
	Sample  int
	Seconds float64
}

// Deliver returns the rows that the app writes for so many samples. The first
// and the last second arrive whole.
func (l Link) Deliver(random *rand.Rand, samples int) []Delivery {
	var order []int
	packets, edge := samples/l.Packet, int(l.Hz)/l.Packet+1
	for p := 0; p < packets; p++ {
		switch u := random.Float64(); {
		case p < edge || p >= packets-edge-1:
			order = append(order, p)
		case u < l.Lost:
			p = min(p+random.IntN(3), packets-edge-2)
		case u < l.Lost+l.Repeated:
			order = append(order, p, p)
		case u < l.Lost+l.Repeated+l.Swapped:
			order, p = append(order, p+1, p), p+1
		default:
			order = append(order, p)
		}
	}
	var rows []Delivery
	free := 0.0 // when the app has unpacked all that came before
	for i, p := range order {
		arrival := float64((p+1)*l.Packet-1)/l.Hz + l.Jitter*random.ExpFloat64()
		// Where packets are lost or repeated during a stall, no stamp tells which.
		ahead := order[max(0, i-1):min(len(order), i-1+5*edge)]
		if random.Float64() < l.Stalled && i > edge && len(ahead) == 5*edge && consecutive(ahead) {
			arrival += 1 + 3*random.Float64()
		}
		free = max(free, arrival)
		for n := range l.Packet {
			sample := p*l.Packet + n
			free += 5e-5 * random.Float64()
			seconds := [Stampings]float64{float64(sample) / l.Hz, float64(p*l.Packet) / l.Hz, free, free - float64(l.Packet-1-n)/l.Hz}[l.Stamping]
			if l.Rounding > 0 {
				seconds = math.Floor(seconds/l.Rounding+1e-6) * l.Rounding
			}
			rows = append(rows, Delivery{sample, seconds})
		}
	}
	return rows
}

func consecutive(packets []int) bool {
	for i, p := range packets {
		if p != packets[0]+i {
			return false
		}
	}
	return true
}
