// Calipers on the strip: the time between two points, as an interval and a rate, and the height between them.

import { box, write } from './canvas.js';
import { byId, setText } from './dom.js';
import { count, fixed } from './format.js';

/** @typedef {import('./paper.js').Paper} Paper */
/** @typedef {{sample: number, millivolts: number}} Point Its height is from the top of the paper. */

/** @type {(paper: Paper, x: number, y: number) => Point} */
const pointAt = (paper, x, y) => ({ sample: Math.round(paper.sampleAt(x)), millivolts: y / (paper.scale.gain * paper.scale.mm) });

export class Calipers {
  /** @param {import('./strip.js').Strip} strip */
  constructor(strip) {
    this.strip = strip;
    this.on = false;
    /** @type {[Point, Point] | undefined} */
    this.points = undefined;
  }

  /** @param {boolean} on */
  set(on) {
    [this.on, this.points] = [on, undefined];
    byId('calipers').setAttribute('aria-pressed', String(on));
    byId('strip').classList.toggle('measuring', on);
    setText('done', on ? 'Drag on the strip to measure. Drag from inside the calipers to march them out.' : '');
  }

  /**
   * Starts a drag, and returns what follows it. One from between the legs moves both.
   * @type {(paper: Paper, x: number, y: number) => (x: number, y: number) => void}
   */
  grip(paper, x, y) {
    const [from, held] = [pointAt(paper, x, y), this.points];
    const inside = held && (from.sample - held[0].sample) * (from.sample - held[1].sample) < 0;
    return (toX, toY) => {
      const to = pointAt(paper, toX, toY);
      const shift = (/** @type {Point} */ p) => ({ sample: p.sample + to.sample - from.sample, millivolts: p.millivolts + to.millivolts - from.millivolts });
      this.points = held && inside ? [shift(held[0]), shift(held[1])] : [from, to];
    };
  }

  /** @param {Paper} paper */
  draw(paper) {
    if (!this.points) return;
    const { surface: { ctx, width, height }, scale: { gain, mm }, baselines } = paper;
    const [[x0, y0], [x1, y1]] = this.points.map((p) => [paper.x(p.sample), p.millivolts * gain * mm]);
    for (const x of [x0, x1]) box(ctx, 'accent', x, 0, 1, height);
    for (const y of [y0, y1]) box(ctx, 'accent', Math.min(x0, x1) - 6, y, Math.abs(x1 - x0) + 13, 1);

    const { record, shown } = this.strip;
    const ms = (1000 * Math.abs(this.points[1].sample - this.points[0].sample)) / record.hz;
    const away = baselines.map((y) => Math.abs(y - (y0 + y1) / 2));
    const { calibrated } = record.leads[shown[away.indexOf(Math.min(...away))]];
    const text = [`${count(ms)} ms`, ms >= 150 && `${count(60000 / ms)} bpm`, calibrated && `${fixed(2, Math.abs(y1 - y0) / (gain * mm))} mV`].filter(Boolean).join(' · ');
    const x = Math.min(Math.max((x0 + x1) / 2, paper.scale.x + 90), width - 90);
    write(ctx, text, x, Math.max(Math.min(y0, y1) - 11, 9), { ink: 'accent', font: 'bold 13px', ground: 'panel' });
    setText('done', `Calipers: ${text}`);
  }
}
