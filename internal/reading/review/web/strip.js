// The strip of ten seconds, at the usual speed, which scrolls through the recording.

import * as api from './api.js';
import { box, line, surface, write } from './canvas.js';
import { byId, canvasById, setText } from './dom.js';
import { classOf, RHYTHM_INKS } from './symbols.js';
import { enclosing, heightInMM, MM_PER_SECOND, Paper, STANDARD_GAIN } from './paper.js';

const PAPER_MM = 250;
/** So much more is loaded on each side, for scrolling and for the selected beat's card. */
const MARGIN_SECONDS = 5;
/** The room on the left for lead names and the calibration pulse. */
const GUTTER_MM = 11;

/** @param {import('./types.js').Wave} wave */
export function end({ start, step, leads }) {
  return start + step * leads[0].length;
}

export class Strip {
  /**
   * @param {import('./types.js').Description} record
   * @param {import('./format.js').Clock} clock
   * @param {import('./ledger.js').Ledger} ledger
   */
  constructor(record, clock, ledger) {
    this.record = record;
    this.clock = clock;
    this.ledger = ledger;
    this.speed = MM_PER_SECOND;
    this.start = 0;
    this.gain = STANDARD_GAIN;
    /** Until the reader sets the gain, it is halved where the leads would cross. */
    this.fits = true;
    this.drawnGain = STANDARD_GAIN;
    /** The numbers of the leads on view. */
    this.shown = record.leads.map((_, l) => l);
    this.raw = false;
    this.lanes = record.leads;
    /** @type {import('./types.js').Strip | undefined} */
    this.data = undefined;
    /** @type {import('./types.js').Strip | undefined} The same, in the leads of a card. */
    this.forCard = undefined;
    /** @type {Paper | undefined} As last drawn. */
    this.paper = undefined;
    /** @type {{from: number, to: number, raw: boolean, reading: string, done: Promise<void>} | undefined} The last request. */
    this.request = undefined;
    this.failed = false;
  }

  get length() {
    return (PAPER_MM / this.speed) * this.record.hz;
  }

  get middle() {
    return this.start + this.length / 2;
  }

  /** @type {(sample: number, edgeSeconds?: number) => boolean} */
  shows(sample, edgeSeconds = 0) {
    return Math.abs(sample - this.middle) <= this.length / 2 - edgeSeconds * this.record.hz;
  }

  /** @param {number} sample returns the beat in view that is nearest to it */
  beatNear(sample) {
    const inView = (this.data?.marks ?? []).map((mark) => mark.sample).filter((beat) => this.shows(beat));
    return inView.sort((a, b) => Math.abs(a - sample) - Math.abs(b - sample)).at(0);
  }

  /** @param {number} sample returns where the signal on view peaks near it, since a click is seldom exact */
  peakNear(sample) {
    if (!this.data) return sample;
    const { start, step, leads } = this.data.wave;
    const [at, reach] = [Math.round((sample - start) / step), Math.round((0.04 * this.record.hz) / step)];
    const height = (/** @type {number} */ i) => this.shown.reduce((sum, l) => sum + (leads[l][i] ** 2 || 0), 0);
    let best = at;
    for (let i = at - reach; i <= at + reach; i++) if (height(i) > height(best)) best = i;
    return start + best * step;
  }

  /** @param {number} sample is put in the middle, as far as the ends of the recording allow */
  centre(sample) {
    this.start = Math.round(Math.max(0, Math.min(sample - this.length / 2, this.record.samples - this.length)));
  }

  /** Resolves once data covers what is in view, with the latest labels, or once the view has moved on. */
  load() {
    const { start, length, raw, record: { hz } } = this;
    const { reading } = this.ledger;
    const last = this.request;
    const cardSamples = 2.3 * hz;
    if (last?.raw === raw && last.reading === reading && last.from <= start - cardSamples && last.to >= start + length + cardSamples) return last.done;

    const [from, to] = [start - MARGIN_SECONDS * hz, start + length + MARGIN_SECONDS * hz].map(Math.round);
    /** @type {Promise<void>} */
    const done = api.strip(from, to, raw).then((data) => {
      if (this.request?.done !== done) return this.request?.done;
      // The lanes are fitted after a jump, and hold still while the strip scrolls.
      const before = this.data?.wave;
      if (!before || to < before.start + 2 * MARGIN_SECONDS * hz || from > end(before) - 2 * MARGIN_SECONDS * hz) this.#fitLanes(data);
      this.data = data;
      this.forCard = { ...data, wave: { ...data.wave, leads: this.record.cardLeads.map((l) => data.wave.leads[l]) } };
      return undefined;
    }, (error) => {
      if (this.request?.done === done) [this.request, this.failed] = [undefined, true];
      throw error;
    });
    [this.request, this.failed] = [{ from, to, raw, reading, done }, false];
    return done;
  }

  /** @param {import('./types.js').Strip} data */
  #fitLanes({ wave, gaps }) {
    const room = gaps.length ? 0 : 2;
    this.lanes = enclosing(this.record.leads, wave, this.middle, this.length / 2).map((lane, l) => {
      const usual = this.record.leads[l]; // an artefact gets only a little more room than the beats, and a gap none
      return { ...lane, low: Math.max(lane.low, usual.low - room), high: Math.min(lane.high, usual.high + room) };
    });
  }

  /**
   * @param {number | undefined} selected
   * @param {(paper: Paper) => void} overlay draws on top
   */
  draw(selected, overlay) {
    const { record, data } = this;
    const canvas = canvasById('traces');
    const mm = canvas.clientWidth / (PAPER_MM + GUTTER_MM);
    const [lanes, room] = [this.shown.map((l) => this.lanes[l]), byId('leads').clientHeight];
    let { gain } = this;
    while (this.fits && lanes.length <= 3 && gain > 2.5 && (gain > 5 ? 1 : 0.7) * heightInMM(lanes, gain) * mm > room) gain /= 2;
    this.drawnGain = gain;
    // Lanes may overlap a little; beyond that the leads scroll.
    canvas.style.height = `${Math.max(room, Math.floor((lanes.length <= 3 ? 0.7 : 0.9) * heightInMM(lanes, gain) * mm))}px`;
    const traces = surface(canvas);
    const paper = new Paper(traces, { hz: record.hz, leads: lanes }, { mm, gain, speed: this.speed, sample: this.start, x: GUTTER_MM * mm, top: 0 });
    this.paper = paper;
    paper.grid(0);
    if (selected !== undefined) box(traces.ctx, 'selection', paper.x(selected) - 3 * mm, 0, 6 * mm, traces.height);
    if (data) {
      paper.trace({ ...data.wave, leads: this.shown.map((l) => data.wave.leads[l]) }, { ink: 'trace', width: 1.25 });
      paper.gaps(data.gaps);
      this.#drawEpisodes(paper, data);
    }
    overlay(paper);
    this.#drawGutter(paper);
    this.#drawMarks(paper, selected);
  }

  /** @type {(paper: Paper, data: import('./types.js').Strip) => void} Each is a named bar along the foot of the paper. */
  #drawEpisodes(paper, { episodes, notes }) {
    const { ctx, width, height } = paper.surface;
    const bars = [
      ...episodes.filter(({ kind }) => RHYTHM_INKS[kind] && kind !== 'unreadable')
        .map((e) => ({ ...e, ink: RHYTHM_INKS[e.kind], text: `${e.name}${e.who ? `, ${e.status}` : e.doubtful ? ', doubtful' : ''}` })),
      ...notes.map((note) => ({ ...note, ink: 'accent', text: `Note: ${note.text.slice(0, 80)}` })),
    ];
    /** @type {number[]} Where each line of bars is taken up to. */
    const taken = [];
    for (const { first, last, ink, text } of bars.sort((a, b) => a.first - b.first)) {
      const [from, to] = [Math.max(paper.x(first), paper.scale.x), Math.min(paper.x(last), width)];
      if (from > to) continue;
      const level = [...taken, -Infinity].findIndex((until) => until <= from);
      taken[level] = Math.max(to, from + 7 * text.length);
      box(ctx, ink, from, height - 4 - 18 * level, Math.max(to - from, 3), 3);
      write(ctx, text, from + 3, height - 11 - 18 * level, { ink, align: 'left', font: 'bold 11px', ground: 'paper' });
    }
  }

  /** Says in words what draw shows. */
  caption() {
    const { record, drawnGain: gain, data } = this;
    const loaded = data && data.wave.start <= this.start && end(data.wave) >= this.start + this.length;
    byId('strip').setAttribute('aria-busy', String(!loaded));
    const unknown = record.leads.filter((lead) => !lead.calibrated);
    const amplitude = unknown.length === record.leads.length ? 'uncalibrated: amplitudes are relative' : `${gain} mm/mV`;
    const except = unknown.length % record.leads.length ? ` (uncalibrated: ${unknown.map((lead) => lead.name).join(', ')})` : '';
    setText('scale', `${this.speed} mm/s · ${amplitude}${except}`);
    setText('filter-state', this.raw ? 'Unfiltered' : '0.3 Hz filter');
    setText('span', `${this.clock.time(this.start)} – ${this.clock.time(this.start + this.length)}`);
    const intervals = (data?.marks ?? []).filter(({ sample, rr }) => rr && this.shows(sample)).map(({ rr }) => rr);
    setText('rate', intervals.length ? `${Math.round((60 * record.hz * intervals.length) / intervals.reduce((a, b) => a + b))} bpm` : '');
  }

  /** @param {Paper} paper */
  #drawGutter({ surface: { ctx, height }, scale: { mm, gain }, baselines }) {
    box(ctx, 'panel', 0, 0, GUTTER_MM * mm, height);
    this.shown.map((l) => this.record.leads[l]).forEach((lead, l) => {
      const [xs, ups] = [[1.5, 3, 3, 8, 8, 9.5], [0, 0, 1, 1, 0, 0]];
      if (lead.calibrated) line(ctx, { ink: 'muted', width: 1.25 }, xs.length, (i) => xs[i] * mm, (i) => baselines[l] - ups[i] * gain * mm);
      write(ctx, lead.name, 4, Math.min(baselines[l] + 10, height - 8), { ink: 'text', align: 'left', font: 'bold 11px', ground: 'panel' });
    });
  }

  /**
   * @param {Paper} paper
   * @param {number | undefined} selected
   */
  #drawMarks(paper, selected) {
    const { ctx, height } = surface(canvasById('marks'));
    const marks = this.data?.marks ?? [];
    paper.intervals(ctx, marks, this.clock, paper.scale.x);
    write(ctx, 'RR ms', 4, 12, { align: 'left' });
    for (const mark of marks.filter(({ sample }) => this.shows(sample))) {
      const [x, given] = [paper.x(mark.sample), this.ledger.givenTo(mark, this.data?.spread).label];
      const label = given || mark.label;
      // The expert's own labels are in a filled box, and the selected beat has a bar.
      if (given) box(ctx, classOf(label), x - 8, 3, 16, 17);
      write(ctx, label || '•', x, 12, { ink: given ? 'panel' : classOf(label) || 'muted', font: 'bold 13px' });
      if (mark.sample === selected) box(ctx, 'accent', x - 3 * paper.scale.mm, height - 3, 6 * paper.scale.mm, 3);
    }
  }
}
