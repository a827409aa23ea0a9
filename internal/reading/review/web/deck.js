// The beats to label. Cards on the screen keep their order and their
// suggestion, so that an expert who reads ahead can type ahead. New cards join
// at the end, chosen from the latest answers.

import * as api from './api.js';
import { oneAtATime } from './dom.js';
import { notifyFailure } from './notices.js';

/** @typedef {import('./types.js').Card} Card */

export const CARDS_IN_VIEW = 3;
const FRESH_CARDS = 6;
const MOST_CARDS = 64;

export class Deck {
  /**
   * @param {import('./ledger.js').Ledger} ledger
   * @param {number} budget
   * @param {() => void} onChange
   */
  constructor(ledger, budget, onChange) {
    this.ledger = ledger;
    /** The number of labels at which the questions stop. */
    this.limit = budget;
    this.onChange = onChange;
    /** @type {Card[]} On the screen; the first is the present question. */
    this.open = [];
    /** @type {Card[]} The best first. Older cards stay behind the fresh ones, for typing that outruns the server. */
    this.reserve = [];
    /** @type {Set<number>} */
    this.skipped = new Set();
    /** Whether the server had no more beats to ask about. */
    this.exhausted = false;
    /** Asks again, as the answers have changed. */
    this.refresh = oneAtATime(() => this.#fetch(FRESH_CARDS).catch(notifyFailure));
  }

  /** @returns {Card | undefined} */
  get current() {
    return this.open[0];
  }

  /** How many more labels the limit allows. */
  get room() {
    return this.limit - this.ledger.labels.size;
  }

  /** Fills the screen and no more: the first few cards are the masters, which need no planning. */
  begin() {
    return this.#fetch(CARDS_IN_VIEW).catch(notifyFailure);
  }

  /** Lays in enough cards for the whole budget. */
  async stock() {
    if (this.room > CARDS_IN_VIEW) await this.#fetch(Math.min(this.room, MOST_CARDS));
  }

  /** @param {number} sample leaves the screen, having been labelled or skipped */
  remove(sample) {
    this.open = this.open.filter((card) => card.sample !== sample);
    // The last place waits for a card that is chosen with this answer known.
    this.#deal(CARDS_IN_VIEW - 1);
  }

  skip() {
    if (!this.current) return;
    this.skipped.add(this.current.sample);
    this.remove(this.current.sample);
    this.refresh();
  }

  /** @param {Card} card is the present question again */
  restore(card) {
    this.open = [card, ...this.open.filter((other) => other.sample !== card.sample)];
    this.reserve.unshift(...this.open.splice(CARDS_IN_VIEW));
  }

  /** Starts afresh, since an edit may have taken away a beat on a card. */
  clear() {
    [this.open, this.reserve, this.exhausted] = [[], [], false];
  }

  /** @param {number} more questions to allow beyond the labels given; skipped beats are asked again */
  extend(more) {
    this.limit = Math.max(this.limit, this.ledger.labels.size + more);
    this.skipped.clear();
    this.#deal(1);
    return this.#fetch(more);
  }

  /** @param {number} n */
  async #fetch(n) {
    const taken = [...this.open, ...this.ledger.unsaved.filter((change) => change.label)].map((beat) => beat.sample);
    const fresh = await api.questions(n, [...taken, ...this.skipped]);
    const older = this.reserve.filter((card) => !fresh.some((other) => other.sample === card.sample));
    this.reserve = [...fresh, ...older].slice(0, MOST_CARDS + FRESH_CARDS);
    this.exhausted = fresh.length === 0;
    this.#deal(CARDS_IN_VIEW);
    this.onChange();
  }

  /** @param {number} n cards should be on the screen, if the limit allows */
  #deal(n) {
    this.open.splice(Math.max(this.room, 0));
    while (this.open.length < Math.min(n, this.room)) {
      const card = this.reserve.shift();
      if (!card) return;
      const { sample } = card;
      if (!this.ledger.labelOf(sample) && !this.skipped.has(sample) && !this.open.some((c) => c.sample === sample)) this.open.push(card);
    }
  }
}
