// Charts with the whole recording across: the heart-rate trend and the ectopic
// beats, and the small trend under the strip.

import { box, hatch, line, surface, write } from './canvas.js';
import { element } from './dom.js';
import { count } from './format.js';
import { CLICK_PIXELS } from './pointer.js';
import { RHYTHM_INKS } from './symbols.js';

/** @typedef {import('./types.js').Overview} Overview */
/** @typedef {{top: number, bottom: number}} Band */

const LEFT = 46;
const RIGHT = 14;
const AXIS = 18;
const TICK_SECONDS = [60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200, 86400, 172800, 432000];

export class Timeline {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {import('./station.js').Station} station
   * @param {boolean} full adds titles and the ectopy charts
   */
  constructor(canvas, station, full) {
    this.canvas = canvas;
    this.station = station;
    this.full = full;
    this.plotWidth = 1;
    /** @type {Overview | undefined} What the canvas shows. The cursor lies over it, and moves alone. */
    this.drawn = undefined;
    this.cursor = element('div', 'cursor');
    canvas.after(this.cursor);
    /** @type {Map<'V' | 'S', Band>} */
    this.ectopyBands = new Map();
    let grip = 0;
    canvas.onpointerdown = (event) => {
      if (!station.overview) return;
      grip = event.offsetX;
      canvas.setPointerCapture(event.pointerId);
      this.#pick(event);
    };
    canvas.onpointermove = (event) => {
      const sample = this.#sampleAt(event.offsetX);
      canvas.title = this.#describe(sample);
      if (!canvas.hasPointerCapture(event.pointerId) || Math.abs(event.offsetX - grip) <= CLICK_PIXELS) return;
      grip = Infinity; // from here on it is a drag
      station.scrollTo(sample);
    };
  }

  /** @param {number} sample */
  #x(sample) {
    return LEFT + (this.plotWidth * sample) / this.station.record.samples;
  }

  /** @param {number} x */
  #sampleAt(x) {
    return Math.max(0, Math.min(1, (x - LEFT) / this.plotWidth)) * (this.station.record.samples - 1);
  }

  /** @param {PointerEvent} event on a bar goes to the first ectopic beat that it counts */
  #pick({ offsetX, offsetY }) {
    const { station } = this;
    const sample = this.#sampleAt(offsetX);
    const period = station.overview?.ectopy.find(({ end }) => sample < end);
    const bar = [...this.ectopyBands].find(([kind, band]) => period?.[kind] && offsetY >= band.top && offsetY <= band.bottom);
    station.run(() => (period && bar ? station.find(bar[0], false, period.start - 1) : station.goTo(sample)));
  }

  /** @param {number} sample */
  #describe(sample) {
    const { overview, clock } = this.station;
    const [rate, beats] = [overview?.trend, overview?.ectopy].map((periods) => periods?.find(({ end }) => sample < end));
    if (!rate || !beats) return '';
    return `${clock.time(sample)}: ${count(rate.mean)} bpm\nFrom ${clock.time(beats.start)} to ${clock.time(beats.end)}: ${beats.V} V, ${beats.S} S`;
  }

  /** @param {Overview} overview */
  draw(overview) {
    if (!this.canvas.clientWidth) return; // it is hidden
    if (this.drawn !== overview) this.#plot(overview);
    this.drawn = overview;
    this.cursor.style.translate = `${Math.round(this.#x(this.station.strip.start))}px`;
  }

  /** @param {Overview} overview */
  #plot(overview) {
    const { ctx, width, height } = surface(this.canvas);
    this.plotWidth = width - LEFT - RIGHT;
    const bottom = height - AXIS;
    const rates = this.full ? { top: 24, bottom: 0.52 * bottom } : { top: 8, bottom };
    this.#trend(ctx, overview, rates);
    for (const { kind, first, last } of overview.rhythms) box(ctx, RHYTHM_INKS[kind], this.#x(first), rates.top - 4, Math.max(2, this.#x(last) - this.#x(first)), 3);
    if (this.full) {
      const title = (/** @type {string} */ text, /** @type {Band} */ band) => write(ctx, text, LEFT, band.top - 10, { ink: 'text', align: 'left', font: 'bold 12px' });
      title('Heart rate, bpm: mean, lowest and highest. A blue bar is AF or flutter, a red one VF', rates);
      const s = overview.ectopySeconds;
      const period = { 3600: 'hour', 60: 'minute' }[s] ?? (s < 60 ? `${s} seconds` : `${s / 60} minutes`);
      this.ectopyBands.set('V', { top: 0.52 * bottom + 26, bottom: 0.76 * bottom }).set('S', { top: 0.76 * bottom + 26, bottom });
      for (const [kind, band] of this.ectopyBands) {
        title(`${kind} beats per ${period}${overview.source === 'none' ? ': not labelled yet' : ''}`, band);
        this.#bars(ctx, overview, kind, band);
      }
    }
    for (const sample of this.#ticks()) write(ctx, this.station.clock.minute(sample), Math.min(this.#x(sample), width - 26), bottom + 10);
    const covered = this.#x(Math.min(this.station.strip.length, this.station.record.samples)) - LEFT;
    Object.assign(this.cursor.style, { top: `${rates.top}px`, height: `${bottom - rates.top}px`, width: `${Math.max(2, Math.round(covered))}px` });
  }

  /** The samples at which the clock shows a round time. */
  #ticks() {
    const { clock, record: { samples, hz } } = this.station;
    const step = TICK_SECONDS.find((seconds) => this.#x(seconds * hz) - LEFT > 70) ?? Infinity;
    const ticks = [];
    for (let s = Math.ceil(clock.start / step) * step - clock.start; s * hz < samples; s += step) ticks.push(s * hz);
    return ticks;
  }

  /**
   * Draws a band's rules and unreadable stretches, and returns its vertical scale.
   * @type {(ctx: CanvasRenderingContext2D, overview: Overview, band: Band, least: number, most: number) => (value: number) => number}
   */
  #axes(ctx, overview, { top, bottom }, least, most) {
    let step = 1;
    const steps = Math.max(4, (bottom - top) / 20);
    for (let i = 0; step * steps < most - least; i++) step *= [2, 2.5, 2][i % 3];
    const [low, high] = [Math.floor(least / step) * step, Math.ceil(most / step) * step];
    const y = (/** @type {number} */ value) => bottom - ((bottom - top) * (value - low)) / (high - low);
    const crowded = y(low) - y(low + step) < 14;
    for (let value = low; value <= high; value += crowded ? high - low : step) {
      box(ctx, 'line', LEFT, y(value), this.plotWidth, 0);
      write(ctx, count(value), LEFT - 6, y(value), { align: 'right', font: '10px' });
    }
    for (const sample of this.#ticks()) box(ctx, 'line', this.#x(sample), top, 0, bottom - top);
    for (const { start, end } of overview.unreadable) hatch(ctx, this.#x(start), top, this.#x(end) - this.#x(start), bottom - top);
    return y;
  }

  /** @type {(ctx: CanvasRenderingContext2D, overview: Overview, band: Band) => void} */
  #trend(ctx, overview, band) {
    const { trend } = overview;
    const y = this.#axes(ctx, overview, band, Math.min(...trend.map((p) => p.min ?? 60), 60), Math.max(...trend.map((p) => p.max ?? 100), 100));
    for (const { start, end, min, max } of trend) {
      if (min !== null && max !== null) box(ctx, 'band', this.#x(start), y(max), this.#x(end) - this.#x(start), y(min) - y(max));
    }
    line(ctx, { ink: 'rate', width: 1.25 }, trend.length, (i) => this.#x((trend[i].start + trend[i].end) / 2), (i) => {
      const { min, mean, max } = trend[i];
      return y(Math.min(Math.max(mean ?? NaN, min ?? NaN), max ?? NaN));
    });
  }

  /** @type {(ctx: CanvasRenderingContext2D, overview: Overview, kind: 'V' | 'S', band: Band) => void} */
  #bars(ctx, overview, kind, band) {
    const y = this.#axes(ctx, overview, band, 0, Math.max(2, ...overview.ectopy.map((period) => period[kind])));
    for (const period of overview.ectopy.filter((p) => p[kind])) {
      const [x, width] = [this.#x(period.start), this.#x(period.end) - this.#x(period.start)];
      const top = Math.min(y(period[kind]), band.bottom - 2);
      box(ctx, kind, x + 0.1 * width, top, 0.8 * width, band.bottom - top);
    }
  }
}
