// ECG paper: the grid, the leads' lanes and the traces.

import { box, curve, hatch, squares, write } from './canvas.js';

/** @typedef {import('./types.js').Lead} Lead */

export const MM_PER_SECOND = 25;
export const STANDARD_GAIN = 10;
const EDGE_MM = 2;

/**
 * The millimetres that a lead needs above and below its baseline.
 * @type {(lead: Lead, gain: number) => [number, number]}
 */
function reach(lead, gain) {
  return [Math.min(Math.max(lead.high, 0.9), 5) * gain + 1.5, Math.min(Math.max(-lead.low, 0.3), 5) * gain + 1.5];
}

/** @type {(leads: Lead[], gain: number) => number} */
export function heightInMM(leads, gain) {
  return leads.flatMap((lead) => reach(lead, gain)).reduce((a, b) => a + b);
}

/**
 * The leads, with the room that they need within some samples of a position.
 * @type {(leads: Lead[], wave: import('./types.js').Wave, sample: number, within: number) => Lead[]}
 */
export function enclosing(leads, wave, sample, within) {
  const [from, to] = [sample - within, sample + within].map((at) => Math.max(0, (at - wave.start) / wave.step));
  return leads.map((lead, l) => {
    let low = 0;
    let high = 0;
    const values = wave.leads[l].subarray(from, to);
    for (let i = 0; i < values.length; i++) {
      if (values[i] < low) low = values[i]; // never true of NaN
      if (values[i] > high) high = values[i];
    }
    return { ...lead, low, high };
  });
}

/**
 * Places the leads on paper of some height, all in millimetres. Where room is
 * short the lanes overlap, so that no peak is cut off at the top or the bottom.
 * @type {(leads: Lead[], gain: number, height: number) => number[]}
 */
function baselines(leads, gain, height) {
  const reaches = leads.map((lead) => reach(lead, gain));
  const steps = reaches.slice(1).map(([above], l) => reaches[l][1] + above);
  const inner = steps.reduce((a, b) => a + b, 0);
  const outer = heightInMM(leads, gain) - inner + 2 * EDGE_MM;
  const stretch = height / (inner + outer);
  // The overlap is bounded, or the leads would run into each other.
  const innerStretch = stretch < 1 && inner ? Math.max((height - outer) / inner, 0.7 * stretch) : stretch;
  let y = ((reaches[0][0] + EDGE_MM) * (height - inner * innerStretch)) / outer;
  return [y, ...steps.map((step) => (y += step * innerStretch))];
}

export class Paper {
  /**
   * @param {import('./canvas.js').Surface} surface
   * @param {{leads: Lead[], hz: number}} record
   * @param {{mm: number, gain: number, speed?: number, sample: number, x: number, top: number}} scale
   *   mm is in pixels, gain in mm/mV, speed in mm/s; sample is drawn at x; the paper starts at top
   */
  constructor(surface, { leads, hz }, scale) {
    this.surface = surface;
    this.scale = scale;
    this.pixelsPerSample = (scale.mm * (scale.speed ?? MM_PER_SECOND)) / hz;
    this.baselines = baselines(leads, scale.gain, (surface.height - scale.top) / scale.mm).map((y) => scale.top + y * scale.mm);
  }

  /** @param {number} sample */
  x(sample) {
    return this.scale.x + (sample - this.scale.sample) * this.pixelsPerSample;
  }

  /** @param {number} x */
  sampleAt(x) {
    return this.scale.sample + (x - this.scale.x) / this.pixelsPerSample;
  }

  /** @param {number} sample lies on a bold line */
  grid(sample) {
    const { ctx, width, height } = this.surface;
    const { mm, top } = this.scale;
    box(ctx, 'paper', 0, top, width, height - top);
    squares(this.surface, 'grid-fine', this.x(sample), top, mm);
    squares(this.surface, 'grid-bold', this.x(sample), top, 5 * mm);
  }

  /** @param {import('./types.js').Gap[]} gaps go over the traces, as noise would hide them */
  gaps(gaps) {
    const { ctx, width, height } = this.surface;
    const { top } = this.scale;
    for (const gap of gaps) {
      const [from, to] = [Math.max(this.x(gap.start), 0), Math.min(this.x(gap.end), width)];
      if (from < to) hatch(ctx, from, top, to - from, height - top);
      if (to - from > 130) write(ctx, gap.cause === 'marked' ? 'Marked as unreadable' : `Unreadable: ${gap.cause}`, (from + to) / 2, top + 12, { ink: 'text', font: 'bold 12px', ground: 'panel' });
    }
  }

  /**
   * @param {import('./types.js').Wave} wave
   * @param {import('./canvas.js').Pen} pen
   * @param {number} [shift] in samples
   */
  trace(wave, pen, shift = 0) {
    const start = wave.start + shift;
    const first = Math.max(0, Math.floor((this.sampleAt(0) - start) / wave.step));
    const end = Math.min(wave.leads[0].length, Math.ceil((this.sampleAt(this.surface.width) - start) / wave.step) + 1);
    const pixelsPerMillivolt = this.scale.gain * this.scale.mm;
    const across = { from: this.x(start + first * wave.step), step: wave.step * this.pixelsPerSample };
    this.baselines.forEach((baseline, l) => curve(this.surface.ctx, pen, wave.leads[l].subarray(first, Math.max(first, end)), across, baseline, pixelsPerMillivolt));
  }

  /**
   * Writes each RR interval between its beats.
   * @param {import('./canvas.js').Context} ctx
   * @param {import('./types.js').Mark[]} marks
   * @param {import('./format.js').Clock} clock
   * @param {number} left edge of the room for them
   */
  intervals(ctx, marks, clock, left) {
    for (const { sample, rr } of marks) {
      const [from, to] = [Math.max(this.x(sample - rr), left), Math.min(this.x(sample), this.surface.width)];
      // The short intervals matter most, and get smaller figures rather than none.
      if (to - from > 25) write(ctx, clock.milliseconds(rr), (from + to) / 2, 12, { font: to - from > 36 ? '11px' : '9px' });
    }
  }
}
