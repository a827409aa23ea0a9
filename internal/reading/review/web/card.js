// One card: a beat on ECG paper over the members of its cluster.

import { box, surface, write } from './canvas.js';
import { element } from './dom.js';
import { count } from './format.js';
import { enclosing, heightInMM, MM_PER_SECOND, Paper, STANDARD_GAIN } from './paper.js';
import { badge, nameOf } from './symbols.js';

/**
 * @typedef {object} Face what a card shows
 * @property {string} title
 * @property {import('./types.js').Card} card
 * @property {import('./types.js').Cluster | undefined} cluster
 * @property {string} given the expert's label, or ''
 * @property {string} who gave it, if another reader did
 * @property {boolean} saved
 */

/** So much on each side of the beat must fit the card's height. */
const NEIGHBOUR_SECONDS = 0.8;
const MARKS_PIXELS = 22;
/** A card's signal lasts no longer. */
const LONGEST_SECONDS = 4;

/**
 * The intervals around a beat, and how early it is against the median of those nearby.
 * @type {(card: import('./types.js').Card, clock: import('./format.js').Clock) => string}
 */
function rrContext({ sample, strip: { marks } }, clock) {
  const before = marks.find((mark) => mark.sample === sample)?.rr ?? 0;
  const after = marks.find((mark) => mark.rr && mark.sample - mark.rr === sample)?.rr ?? 0;
  const nearby = marks.filter((mark) => mark.rr && Math.abs(mark.sample - sample) < 8 * clock.hz).map((mark) => mark.rr).sort((a, b) => a - b);
  const early = before && nearby.length ? Math.round(100 * (1 - before / nearby[nearby.length >> 1])) : 0;
  const timing = Math.abs(early) >= 10 ? ` · ${Math.abs(early)}% ${early > 0 ? 'early' : 'late'}` : '';
  return `RR ${clock.milliseconds(before)} → ${clock.milliseconds(after)} ms${timing}`;
}

/** @param {Face} face */
function verdict({ given, who, saved, card: { guess } }) {
  if (given && who) return [badge(given), element('b', '', nameOf(given)), element('span', 'grow muted', `by ${who}`)];
  if (given) return [badge(given), element('b', '', nameOf(given)), element('span', saved ? 'saved' : 'muted', saved ? '✓ Saved' : 'Saving…')];
  if (guess) return [element('span', 'muted', 'Suggested'), badge(guess), element('b', '', nameOf(guess))];
  return [element('span', 'muted', 'No suggestion')];
}

/** @type {(a: unknown[], b: unknown[]) => boolean} */
const same = (a, b) => a.every((item, i) => item === b[i]);

export class CardView {
  /**
   * @param {HTMLElement} root
   * @param {import('./types.js').Description} record
   * @param {import('./format.js').Clock} clock
   */
  constructor(root, record, clock) {
    this.root = root;
    this.record = { hz: record.hz, leads: record.cardLeads.map((l) => record.leads[l]) };
    this.clock = clock;
    this.head = element('header', '');
    this.canvas = element('canvas', '');
    this.foot = element('footer', '');
    this.placeholder = element('div', 'placeholder');
    /** @type {unknown[]} All that the drawing depends on, to spare drawing it again. */
    this.drawn = [];
    /** @type {unknown[]} The same for the text. */
    this.written = [];
    root.append(this.head, element('div', 'sheet', this.canvas), this.foot, this.placeholder);
  }

  /** @param {...(Node | string)} message stands in for a beat */
  empty(...message) {
    delete this.root.dataset.sample;
    const text = message.map((part) => (part instanceof Node ? part.textContent : part)).join('');
    if (text !== this.placeholder.textContent) this.placeholder.replaceChildren(...message);
  }

  /** @param {Face} face has its words written around the drawing */
  caption(face) {
    const { card, cluster } = face;
    this.root.dataset.sample = String(card.sample);
    const inputs = [card.strip, card.sample, card.guess, cluster?.size, face.title, face.given, face.who, face.saved];
    if (same(inputs, this.written)) return;
    this.written = inputs;
    const size = element('span', 'size grow', cluster ? `· ${cluster.size > 1 ? count(cluster.size - 1) : 'none'} like it` : '');
    this.head.replaceChildren(element('b', '', face.title), size, element('span', 'muted spare', this.clock.time(card.sample)));
    this.foot.replaceChildren(element('div', 'verdict', ...verdict(face)), element('div', '', rrContext(card, this.clock)));
  }

  /**
   * @param {Face} face
   * @param {{mm: number, gain: number}} scale
   */
  draw({ card, cluster }, { mm, gain }) {
    const inputs = [card.strip, card.sample, cluster, mm, gain, this.canvas.clientWidth, this.canvas.clientHeight];
    if (same(inputs, this.drawn)) return;
    this.drawn = inputs;

    const sheet = surface(this.canvas);
    const x = 0.56 * sheet.width; // more before the beat than after: the P wave and the coupling interval decide
    const leads = enclosing(this.record.leads, card.strip.wave, card.sample, NEIGHBOUR_SECONDS * this.record.hz);
    // A beat too tall for the card is drawn at a lower gain, which the card states, and never cut off.
    while (gain > 2.5 && heightInMM(leads, gain) * mm > 1.15 * (sheet.height - MARKS_PIXELS)) gain /= 2;
    const paper = new Paper(sheet, { ...this.record, leads }, { mm, gain, sample: card.sample, x, top: MARKS_PIXELS });
    paper.grid(card.sample);
    for (const member of cluster?.overlay ?? []) paper.trace(member, { ink: 'member', width: 1 }, card.sample);
    paper.trace(card.strip.wave, { ink: 'trace', width: 1.5 });
    paper.gaps(card.strip.gaps);
    sheet.ctx.clearRect(0, 0, sheet.width, MARKS_PIXELS);
    paper.intervals(sheet.ctx, card.strip.marks, this.clock, 0);
    for (const mark of card.strip.marks) box(sheet.ctx, 'muted', paper.x(mark.sample), MARKS_PIXELS - 6, 0, 6);
    write(sheet.ctx, '▼', x, 13, { ink: 'accent', font: '15px' });
    const caption = `${leads.map((lead) => lead.name).join(', ')} · ${leads.every((lead) => lead.calibrated) ? `${gain} mm/mV` : 'uncalibrated'}`;
    write(sheet.ctx, caption, 5, sheet.height - 8, { align: 'left', font: '10px' });
  }

  /** The pixels to a millimetre at which the leads fill this card. */
  fit() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const showing = (/** @type {number} */ seconds) => width / (seconds * MM_PER_SECOND);
    return Math.max(showing(LONGEST_SECONDS), Math.min((height - MARKS_PIXELS) / (heightInMM(this.record.leads, STANDARD_GAIN) + 4), showing(2.4)));
  }
}
