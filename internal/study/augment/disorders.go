package augment

import "math"

// Each function here draws the habits of one patient, and returns what they do to
// the rhythm each time.

// length draws how many beats an episode lasts, around a usual number.
func (d Dice) length(usual float64) int { return max(1, int(usual*d.skewed(span{0.4, 2.5}))) }

// atrialBeats are single or paired. They reset the sinus node, and may come only a little early.
func (d Dice) atrialBeats() disorder {
	coupling, scatter, pause := d.within(span{0.5, 0.9}), d.skewed(span{0.01, 0.12}), d.skewed(span{1, 1.35})
	pairs := max(0, d.within(span{-0.3, 0.4}))
	return func(s *script, n *node) {
		for again := true; again; again = d.chance(pairs) {
			s.add(atrial, n.cycle()*min(coupling*d.near(scatter), 0.92))
		}
		s.add(sinus, n.cycle()*pause*d.near(scatter/3))
	}
}

// atrialRuns start and stop at once, and last from three beats to many minutes.
func (d Dice) atrialRuns() disorder {
	usual, share, scatter := d.skewed(span{3, 12}), d.within(span{0.42, 0.76}), d.skewed(span{0.005, 0.1})
	if d.chance(0.35) {
		usual, scatter = d.skewed(span{12, 900}), d.skewed(span{0.004, 0.03})
	}
	return d.atrialTachycardia(usual, share, scatter)
}

// sustainedAtrialRuns are fast and regular, and last for minutes.
func (d Dice) sustainedAtrialRuns() disorder {
	return d.atrialTachycardia(d.skewed(span{80, 900}), d.within(span{0.42, 0.62}), d.skewed(span{0.004, 0.02}))
}

// atrialTachycardia has runs of about so many beats, at a share of the sinus cycle.
func (d Dice) atrialTachycardia(usual, share, scatter float64) disorder {
	return func(s *script, n *node) {
		cycle := n.cycle()
		fast := max(min(cycle*share, 0.7)*d.near(0.05), 0.3)
		if fast > 0.8*cycle {
			return // the sinus rhythm is as fast already
		}
		warming := max(0, d.within(span{-0.2, 0.25}))
		for range max(d.length(usual), 3) {
			s.add(atrial, fast*(1+warming)*d.near(scatter))
			warming /= 2
		}
		s.add(sinus, n.cycle()*d.skewed(span{0.8, 1.6}))
		for range d.length(usual) / 2 {
			s.add(sinus, n.cycle())
		}
	}
}

// sickSinus is a slow node, which an atrial focus at an ordinary rate keeps overtaking.
func (d Dice) sickSinus() disorder {
	usual, focus, slow := d.skewed(span{1.5, 8}), d.within(span{0.5, 0.85}), d.within(span{1.6, 2.8})
	return func(s *script, _ *node) {
		for range d.length(30) {
			for range d.length(usual) {
				s.add(atrial, focus*d.near(0.04))
			}
			for again := true; again; again = d.chance(0.25) {
				s.add(sinus, focus*slow*d.near(0.1))
			}
		}
	}
}

// ventricularBeats leave the sinus node alone: a full pause follows, or none.
func (d Dice) ventricularBeats() disorder {
	coupling, scatter := d.within(span{0.45, 0.88}), d.skewed(span{0.01, 0.12})
	pairs, interpolated := max(0, d.within(span{-0.3, 0.4})), max(0, d.within(span{-2, 1}))
	return func(s *script, n *node) {
		cycle := n.cycle()
		early := max(cycle*coupling*d.near(scatter), 0.3)
		s.add(ventricular, early)
		switch {
		case d.chance(pairs):
			s.add(ventricular, early*d.near(0.1))
			s.add(sinus, cycle*d.within(span{1, 1.6}))
		case cycle-early > 0.36 && d.chance(interpolated):
			s.add(sinus, cycle-early+d.within(span{0, 0.08}))
		default:
			s.add(sinus, cycle+n.cycle()-early)
		}
	}
}

// ventricularRuns are tachycardias, or slow ventricular rhythms.
func (d Dice) ventricularRuns() disorder {
	usual, focus, scatter := d.skewed(span{3, 10}), d.skewed(span{0.3, 0.62}), d.skewed(span{0.015, 0.1})
	if d.chance(0.2) {
		usual = d.skewed(span{10, 80})
	}
	if d.chance(0.15) {
		focus, scatter = d.within(span{0.6, 1.2}), d.skewed(span{0.03, 0.1})
	}
	return func(s *script, n *node) {
		s.add(ventricular, min(focus*d.within(span{1, 1.4}), n.cycle()*0.95))
		for range max(d.length(usual), 2) {
			s.add(ventricular, focus*d.near(scatter))
		}
		s.add(sinus, n.cycle()*d.within(span{0.9, 1.6}))
		for range d.length(3 * usual) {
			s.add(sinus, n.cycle())
		}
	}
}

// fusions come from a focus that fires late in the cycle, or about as fast as the sinus
// node. It then takes over more or less of each beat, and may fire again at once.
func (d Dice) fusions() disorder {
	share, pairs, rivalry := d.within(span{0.2, 0.8}), max(0, d.within(span{-0.8, 0.8})), max(0, d.within(span{-0.6, 0.7}))
	return func(s *script, n *node) {
		ahead := 0.0 // of the sinus node
		for again := true; again; again = d.chance(rivalry) {
			o, early := fused, d.within(span{0, 0.04})
			if !d.chance(share) {
				o, early = ventricular, float64(d.within(span{0.1, 0.3})*n.cycle())
			}
			s.add(o, n.cycle()+ahead-early)
			ahead = early
		}
		if d.chance(pairs) {
			early := float64(d.within(span{0.15, 0.35}) * n.cycle())
			s.add(ventricular, n.cycle()+ahead-early)
			ahead = early
		}
		s.add(sinus, n.cycle()+ahead)
	}
}

// bundleBranchBlock comes and goes without a change of rhythm.
func (d Dice) bundleBranchBlock() disorder {
	usual := d.skewed(span{4, 200})
	return func(s *script, n *node) {
		for _, o := range []origin{bundleBlock, sinus} {
			for range d.length(usual) {
				s.add(o, n.cycle())
			}
		}
	}
}

// droppedBeats is second-degree block, of single beats or of every other one.
func (d Dice) droppedBeats() disorder {
	usual := d.skewed(span{0.5, 40})
	return func(s *script, n *node) {
		for range d.length(usual) {
			s.add(blocked, n.cycle())
			s.add(sinus, n.cycle())
		}
		for range d.length(usual) {
			s.add(sinus, n.cycle())
		}
	}
}

// fibrillation has intervals in no order, of which the long ones stray farthest.
func (d Dice) fibrillation() disorder {
	usual, cycle, scatter := d.skewed(span{40, 1000}), d.skewed(span{0.3, 1.1}), d.within(span{0.05, 0.14})
	ectopy := max(0, d.within(span{-0.2, 0.2}))
	return func(s *script, _ *node) {
		for range d.length(usual) {
			if root := d.near(scatter); d.chance(ectopy) {
				s.add(ventricular, min(cycle, 0.55)*d.near(0.06))
			} else {
				s.add(fibrillating, cycle*root*root)
			}
		}
	}
}

// flutter conducts one wave in two, three or four, or two in three, and changes
// among these often or not for minutes.
func (d Dice) flutter() disorder {
	usual, cycle, changes := d.skewed(span{60, 1000}), d.within(span{0.19, 0.26}), d.skewed(span{0.05, 0.9})
	return func(s *script, _ *node) {
		s.flutterSeconds = cycle
		waves, late, fewest, steady := 2+d.IntN(3), 0.0, min(1+d.IntN(5), 2), d.chance(0.5)
		for range d.length(usual) {
			if d.chance(0.015) {
				steady = !steady
			}
			delay := float64(0.006 * d.bell())
			if steady {
				waves = 2 + 2*(waves/4)
			} else if d.chance(changes) || waves == 1 && d.chance(0.5) {
				waves, delay = fewest+d.IntN(1+fewest), d.within(span{-0.06, 0.06})
			}
			s.add(fluttering, float64(float64(waves)*cycle)+delay-late)
			late = delay
		}
	}
}

// pace writes the rhythm of a ventricular pacemaker. It fires whenever the heart is
// slower than its own rate, or it may follow the P waves.
func (d Dice) pace(s *script, n *node, beats int, forClasses bool) {
	const fusionSeconds = 0.04
	escape, flutter := d.within(span{0.7, 1.1}), d.skewed(span{0.001, 0.018})
	if forClasses {
		flutter /= 2 // flutterTape adds the rest
	}
	ectopy, spell := max(0, d.within(span{-0.1, 0.15})), d.skewed(span{5, 200})
	fibrillates, always := d.chance(0.35), d.chance(0.35)
	s.tracking = !forClasses && !fibrillates && d.chance(0.2)
	n.restSeconds = escape * d.within(span{0.85, 1.15})
	n.arousals, n.swing = 0, min(n.swing, 0.05)
	for conducts := false; len(s.events) < beats; {
		if d.chance(1 / spell) {
			conducts = !always && d.chance(0.5)
		}
		o, own, timer := sinus, n.cycle(), float64(escape*d.near(flutter))
		if fibrillates {
			o, own = fibrillating, float64(own*d.near(0.18))
		}
		switch {
		case d.chance(ectopy):
			s.add(ventricular, escape*d.within(span{0.5, 0.85}))
		case s.tracking:
			s.add(paced, own)
		case !conducts || own > timer+fusionSeconds:
			s.add(paced, timer)
		case math.Abs(own-timer) <= fusionSeconds:
			s.add(pacedFused, timer)
		default:
			s.add(o, own)
		}
	}
}
