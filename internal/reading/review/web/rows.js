// A long stretch of one lead in rows, coloured by class and rhythm. A second
// canvas over it shows where the strip and the selected span are.

import * as api from './api.js';
import { box, hatch, surface, tint, write } from './canvas.js';
import { element } from './dom.js';
import { CLICK_PIXELS } from './pointer.js';
import { RHYTHM_INKS } from './symbols.js';
import { colour } from './theme.js';

/** @typedef {{start: number, length: number, rows: number}} Page Each row has `length` samples. */

/** The room for the times. */
const LEFT = 66;
/** By ecg.Class. */
const INKS = ['N', 'N', 'S', 'V', 'F', 'Q', 'X'];

/** @param {string} ink returns its bytes in an ImageData */
const pixelOf = (ink) => new Uint32Array(Uint8Array.of(...(colour(ink).match(/\d+/g) ?? []).slice(0, 3).map(Number), 255).buffer)[0];

/**
 * Returns the lowest and the highest level, from the baseline, that most stretches of so many columns stay within.
 * @type {(columns: Uint8Array, stretch: number) => {low: number, high: number}}
 */
function usualLevels(columns, stretch) {
  const [depths, heights] = [[0], [0]];
  for (let from = 0; from < columns.length; from += 3 * stretch) {
    let [low, high] = [128, 128];
    for (let i = from; i < from + 3 * stretch; i += 3) if (columns[i]) [low, high] = [Math.min(low, columns[i]), Math.max(high, columns[i + 1])];
    if (low === high) continue;
    depths.push(128 - low);
    heights.push(high - 128);
  }
  const [depth, height] = [depths, heights].map((all) => all.sort((a, b) => a - b)[Math.floor(0.75 * all.length)]);
  return { low: -depth, high: height };
}

export class Rows {
  /**
   * @param {HTMLElement} root
   * @param {import('./station.js').Station} station
   */
  constructor(root, station) {
    this.root = root;
    this.station = station;
    this.ground = element('canvas', '');
    this.traces = element('canvas', '');
    this.overlay = element('canvas', '');
    root.append(this.ground, this.traces, this.overlay);
    /** @type {Page | undefined} What is drawn. */
    this.page = undefined;
    this.loads = 0;

    let grip = { x: 0, y: 0, sample: 0, dragged: false };
    this.overlay.onpointerdown = (event) => {
      grip = { x: event.offsetX, y: event.offsetY, sample: this.#sampleAt(event), dragged: false };
      this.overlay.setPointerCapture(event.pointerId);
    };
    this.overlay.onpointermove = (event) => {
      this.overlay.title = station.clock.time(this.#sampleAt(event));
      if (!this.overlay.hasPointerCapture(event.pointerId)) return;
      grip.dragged ||= Math.hypot(event.offsetX - grip.x, event.offsetY - grip.y) > CLICK_PIXELS;
      if (grip.dragged) station.select(grip.sample, this.#sampleAt(event));
    };
    this.overlay.onclick = (event) => {
      const sample = this.#sampleAt(event);
      station.run(async () => {
        if (event.shiftKey && !grip.dragged) station.extendTo(sample);
        await station.scrollTo(sample);
        if (!event.shiftKey && !grip.dragged) await station.pointAt(sample);
      });
    };
  }

  /** @param {MouseEvent} event */
  #sampleAt({ offsetX, offsetY }) {
    const { start, length, rows } = this.page ?? { start: 0, length: 0, rows: 1 };
    const row = Math.max(0, Math.min(Math.floor((rows * offsetY) / this.root.clientHeight), rows - 1));
    const along = Math.max(0, Math.min((offsetX - LEFT) / (this.root.clientWidth - LEFT), 1));
    return Math.min(Math.round(start + (row + along) * length), this.station.record.samples - 1);
  }

  /** @param {Page} page */
  async load(page) {
    const load = ++this.loads;
    this.root.ariaBusy = 'true';
    const columns = Math.min(Math.round((this.root.clientWidth - LEFT) * devicePixelRatio), 8192);
    if (columns < 1) return; // it is hidden
    const data = await api.disclosure({ ...page, columns, lead: this.station.lead });
    if (load !== this.loads || !this.root.clientWidth) return;
    this.page = page;
    this.#drawGround(page, data);
    this.#drawTraces(page, data, columns);
    this.follow();
    this.root.ariaBusy = 'false';
  }

  /** @type {(page: Page, span: import('./types.js').Span) => number[][]} The box of a span in each row that it touches. */
  #boxes({ start, length, rows }, { first, last }) {
    const [width, height] = [this.root.clientWidth - LEFT, this.root.clientHeight / rows];
    const boxes = [];
    for (let row = Math.max(0, Math.floor((first - start) / length)); row < rows && start + row * length <= last; row++) {
      const [from, to] = [first, last].map((at) => width * Math.max(0, Math.min((at - start) / length - row, 1)));
      boxes.push([LEFT + from, row * height, Math.max(to - from, 1), height]);
    }
    return boxes;
  }

  /** @type {(page: Page, data: import('./types.js').Disclosure) => void} */
  #drawGround(page, { episodes, notes }) {
    const { ctx, height } = surface(this.ground);
    const { clock, record } = this.station;
    for (const episode of episodes.filter(({ kind }) => RHYTHM_INKS[kind])) {
      for (const [x, y, width, tall] of this.#boxes(page, episode)) {
        if (episode.kind === 'unreadable') hatch(ctx, x, y, width, tall);
        else tint(ctx, RHYTHM_INKS[episode.kind], x, y, width, tall);
      }
    }
    for (const note of notes) for (const [x, y, width] of this.#boxes(page, note)) box(ctx, 'accent', x, y, Math.max(width, 6), 2);
    for (let row = 0; row < page.rows && page.start + row * page.length < record.samples; row++) {
      write(ctx, clock.time(page.start + row * page.length), LEFT - 4, ((row + 0.5) * height) / page.rows, { align: 'right', font: '10px' });
    }
  }

  /** @type {(page: Page, data: import('./types.js').Disclosure, columns: number) => void} Setting pixels takes a tenth of the time of stroking a path. */
  #drawTraces({ rows, length }, data, columns) {
    const { ctx } = surface(this.traces);
    const { height } = this.traces;
    const image = new ImageData(columns, height);
    const [pixels, inks] = [new Uint32Array(image.data.buffer), INKS.map(pixelOf)];
    // The usual beat of this screen fills most of its row, and no beat reaches far into the next.
    const { low, high } = usualLevels(data.columns, Math.ceil((2 * this.station.record.hz * columns) / length));
    const rowHeight = height / rows;
    const pixelsPerLevel = (0.75 * Math.min(rowHeight, 70 * devicePixelRatio)) / Math.max(high - low, 16);
    for (let row = 0, i = 0; row < rows; row++) {
      const baseline = (row + 0.5) * rowHeight + ((high + low) / 2) * pixelsPerLevel;
      const [top, bottom] = [Math.max(0, (row - 0.25) * rowHeight), Math.min(height - 1, (row + 1.25) * rowHeight)];
      const y = (/** @type {number} */ level) => Math.round(Math.max(top, Math.min(baseline - (level - 128) * pixelsPerLevel, bottom)));
      for (let x = 0; x < columns; x++, i += 3) {
        if (!data.columns[i]) continue;
        for (let at = y(data.columns[i + 1]), end = y(data.columns[i]); at <= end; at++) pixels[at * columns + x] = inks[data.columns[i + 2]];
      }
    }
    ctx.putImageData(image, Math.round(LEFT * devicePixelRatio), 0);
  }

  /** @param {number} sample */
  shows(sample) {
    return Boolean(this.page && sample >= this.page.start && sample < this.page.start + this.page.rows * this.page.length);
  }

  follow() {
    const { page, station: { strip, span, pointedOut } } = this;
    const { ctx } = surface(this.overlay);
    if (!page) return;
    for (const [x, y, width, height] of span ? this.#boxes(page, span) : []) box(ctx, 'chosen', x, y, width, height);
    for (const [x, y, width] of pointedOut ? this.#boxes(page, pointedOut) : []) box(ctx, 'accent', x, y + 2, width, 3);
    ctx.strokeStyle = colour('accent');
    for (const [x, y, width, height] of this.#boxes(page, { first: strip.start, last: strip.start + strip.length - 1 })) ctx.strokeRect(x, y + 0.5, width, height - 1);
  }
}
