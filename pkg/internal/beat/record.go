package beat

// A Record holds the measurements of every beat of a recording. They depend on
// neither its rate nor the gain of a lead. Callers only read it, and may do so
// from several goroutines.
type Record struct {
	// Beats and Leads count what is held. Leads may be fewer than were recorded.
	Beats, Leads int
	RR           RR
	// Usual is near 1 for the beats of the dominant shape and near 0 for the
	// others. Sinus is the same, but also near 0 for a beat that is early.
	Usual, Sinus []float32

	cuts    []Cut     // for each beat and lead
	weights []float32 // likewise
	// dominant has a cut for each stretch of stretchBeats and each lead.
	dominant []Cut
}

// Cuts returns beat i in each lead, scaled so that the lead's median QRS
// complex has an energy of 1.
func (r *Record) Cuts(i int) []Cut { return r.cuts[i*r.Leads:][:r.Leads] }

// Weights returns how much each lead counts at beat i. They sum to 1.
func (r *Record) Weights(i int) []float32 { return r.weights[i*r.Leads:][:r.Leads] }

// Dominant returns, for each lead, the dominant beat around the time of beat i.
// It has the record's commonest shape, which is an ectopic one if most beats are.
func (r *Record) Dominant(i int) []Cut { return r.dominant[i/stretchBeats*r.Leads:][:r.Leads] }
