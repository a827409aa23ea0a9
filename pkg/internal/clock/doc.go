// Package clock places rows of samples by their time stamps.
//
// Samples are evenly spaced, and a stamp is only evidence of when one was taken.
// The delay of a row is its stamp less the time of its sample. Buffers, radio
// links and rounding make delays vary, but the least delay among neighbouring
// rows stays level for as long as nothing is lost. So:
//
//   - A rise of the delay that is made up again is a burst or a stall.
//   - A rise that lasts is a gap, unless a second clock denies it.
//   - A step back in time is a repeated packet, one out of order, a wrong stamp
//     or, if it lasts, a clock that was set.
//
// A [Follower] applies these rules to a stream of rows. [Fit] finds the rate at
// which they explain the first rows best.
package clock
