// The reading station for one record: which beat is selected, and what each
// command does. The selected beat is always the one on the outlined card and
// marked in the strip, and it is the only beat that a key can label.

import * as api from './api.js';
import { Cards } from './cards.js';
import { Commands } from './commands.js';
import { Deck } from './deck.js';
import { byId, oneAtATime, painted } from './dom.js';
import { Clock, count } from './format.js';
import { Ledger } from './ledger.js';
import { notify, notifyFailure } from './notices.js';
import { OverviewPane } from './overview.js';
import { bindPointer } from './pointer.js';
import { drawFacts, drawFigures, drawLabels, drawProgress } from './sidebar.js';
import { end, Strip } from './strip.js';
import { watch } from './watch.js';

/** @typedef {import('./types.js').Card} Card */

const MORE_QUESTIONS = 10;

export class Station {
  /** @param {import('./types.js').Description} record */
  constructor(record) {
    this.record = record;
    this.clock = new Clock(record);
    /** @type {Ledger} */
    this.ledger = new Ledger(record, () => this.#answered());
    /** @type {Deck} */
    this.deck = new Deck(this.ledger, Math.min(record.budget, record.beats), () => this.#follow());
    this.strip = new Strip(record, this.clock, this.ledger);
    /** @type {Cards} */
    this.cards = new Cards(this);
    /** @type {OverviewPane} */
    this.overviewPane = new OverviewPane(this);
    this.commands = new Commands();
    /** @type {import('./types.js').Overview | undefined} */
    this.overview = undefined;

    /** @type {'cards' | 'overview' | 'strip'} */
    this.pane = 'cards';
    /** While browsing, the selected beat is `browsed`; otherwise it is the present question. */
    this.browsing = false;
    /** @type {number | undefined} */
    this.browsed = undefined;
    /** @type {{master: number, step: number, title: string} | undefined} Set while stepping through a cluster. */
    this.member = undefined;
    /** @type {{card: Card, before: string, asked: boolean}[]} */
    this.undos = [];
    /** @type {WeakSet<Card>} The questions that have been on the screen. */
    this.seen = new WeakSet();
    /** @type {Card | undefined} The question that the strip was last moved to. */
    this.followed = undefined;
    this.known = record.state;
    this.loadOverview = oneAtATime(() => api.overview().then((overview) => {
      this.overview = overview;
      drawFigures(overview);
      this.overviewPane.draw();
    }, notifyFailure));
  }

  async start() {
    drawFacts(this.record);
    bindPointer(this);
    for (const event of ['resize', 'themechange']) {
      addEventListener(event, () => {
        this.overviewPane.forget();
        this.#drawAll();
      });
    }
    this.draw();
    watch(this.ledger);
    // The first beat and its strip come before all that can wait.
    await this.deck.begin();
    await this.strip.load().catch(notifyFailure);
    await painted();
    this.loadOverview();
    await this.deck.stock();
  }

  /** @param {() => unknown} command takes its turn after the keys already typed */
  run(command) {
    this.commands.add(command);
  }

  get selected() {
    return this.browsing ? this.browsed : this.deck.current?.sample;
  }

  /** @returns {Card | undefined} the selected beat, if its signal is there to be shown */
  target() {
    if (!this.browsing) return this.deck.current;
    const strip = this.strip.forCard;
    const mark = strip?.marks.find(({ sample }) => sample === this.browsed);
    if (!strip || !mark || mark.sample < strip.wave.start || mark.sample > end(strip.wave)) return undefined;
    return { sample: mark.sample, guess: mark.label, strip };
  }

  /**
   * Labels the selected beat, and moves on if it was a question.
   * @param {string | null} label null accepts the suggestion, and '' withdraws the label
   * @returns {Promise<boolean>} false if there was no beat on the screen
   */
  async label(label) {
    const card = this.target();
    if (!card) return false;
    const asked = this.deck.open.find(({ sample }) => sample === card.sample);
    if (!this.seen.has(card)) await painted();
    if (this.selected !== card.sample) return false;
    const before = this.ledger.labelOf(card.sample);
    const symbol = label ?? (before || card.guess);
    notify('suggestion', label === null && !symbol ? 'This beat has no suggestion to accept: press N, S, V, F, Q or X.' : null);
    if (!symbol && (label === null || !before)) return true;

    this.undos.push({ card: asked ?? card, before, asked: Boolean(asked) });
    this.ledger.give(card.sample, symbol);
    if (asked && symbol) this.deck.remove(card.sample);
    // The question may have been labelled on the way through its cluster.
    if (asked && this.pane === 'cards') this.resume();
    else this.#drawAll();
    return true;
  }

  async undo() {
    const undo = this.undos.pop();
    if (!undo) return;
    this.ledger.give(undo.card.sample, undo.before);
    if (!undo.asked) {
      await this.inspect(undo.card.sample);
      return;
    }
    this.deck.restore(undo.card);
    this.seen.delete(undo.card);
    this.resume();
  }

  skip() {
    if (!this.browsing) this.deck.skip();
    this.resume();
  }

  async askMore() {
    if (this.deck.current) return;
    await this.deck.extend(MORE_QUESTIONS);
    this.resume();
  }

  /** Goes back to the questions. */
  resume() {
    this.#showPane('cards');
    [this.browsing, this.member, this.followed] = [false, undefined, undefined];
    this.#follow();
  }

  /** @param {'overview' | 'strip'} pane takes the place of the cards, so that no key moves on to one, or gives it back */
  async toggle(pane) {
    if (this.pane === pane) return this.resume();
    this.#showPane(pane);
    return this.selected === undefined ? this.goTo(this.strip.middle) : this.inspect(this.selected);
  }

  /**
   * Selects any beat.
   * @param {number} sample
   * @param {Station['member']} [member]
   */
  async inspect(sample, member) {
    if (member || !this.strip.shows(sample, 0.8)) this.strip.centre(sample);
    [this.browsing, this.browsed, this.member] = [true, sample, member];
    await this.#loadStrip();
  }

  /**
   * Moves the strip, and selects the beat there.
   * @param {number} middle
   * @param {number} [near]
   */
  async goTo(middle, near = middle) {
    this.strip.centre(middle);
    [this.browsing, this.browsed, this.member] = [true, undefined, undefined];
    await this.#loadStrip(near);
  }

  /** @param {number} middle of the strip. A question stays selected, as its card still shows it. */
  scrollTo(middle) {
    this.strip.centre(middle);
    if (this.browsing && !this.strip.shows(this.browsed ?? NaN)) [this.browsed, this.member] = [undefined, undefined];
    return this.#loadStrip().catch(notifyFailure);
  }

  /**
   * Selects the next beat of one of some classes; with '' for those, of any.
   * @type {(classes: string, back: boolean, from?: number) => Promise<void>}
   */
  async find(classes, back, from = this.selected ?? Math.round(this.strip.middle)) {
    const sample = await api.find(Math.min(from, this.record.samples), classes, back);
    if (sample !== null) await this.inspect(sample);
  }

  /** @param {number} direction 1 steps outward from the master's nearest member, and -1 inward from its farthest */
  async stepMember(direction) {
    const master = this.member?.master ?? this.selected;
    if (master === undefined) return;
    const { nearest, farthest, size } = await this.cards.cluster(master);
    const step = (Math.sign(this.member?.step ?? 0) === direction ? this.member?.step ?? 0 : 0) + direction;
    const sample = (direction > 0 ? nearest : farthest)[Math.abs(step) - 1];
    const title = `${direction > 0 ? 'Nearest' : 'Farthest'} member ${Math.abs(step)} of ${count(size - 1)}`;
    if (sample !== undefined) await this.inspect(sample, { master, step, title });
  }

  /** @param {Partial<Pick<Strip, 'gain' | 'raw'>>} display */
  setDisplay(display) {
    Object.assign(this.strip, display);
    return this.#loadStrip();
  }

  draw() {
    this.cards.draw();
    drawProgress(this);
    drawLabels(this);
    byId('resume').hidden = !this.browsing;
    const inView = this.pane !== 'cards' ? [] : this.deck.open.slice(0, this.browsing ? 2 : undefined);
    painted().then(() => inView.forEach((card) => this.seen.add(card)));
  }

  /** @param {Station['pane']} pane */
  #showPane(pane) {
    this.pane = pane;
    for (const id of ['cards', 'overview']) byId(id).hidden = id !== pane;
    for (const id of ['cards', 'overview', 'strip']) byId(`${id}-tab`).setAttribute('aria-pressed', String(id === pane));
    byId('station').classList.toggle('tall', pane === 'strip');
    this.overviewPane.draw();
  }

  /** Draws the cards, and brings the strip to the present question. */
  #follow() {
    this.draw();
    const { current } = this.deck;
    if (this.browsing || (current === this.followed && this.strip.request)) return;
    this.followed = current;
    this.scrollTo(current?.sample ?? this.strip.middle);
  }

  /** @param {number} [near] the beat to select, if none is */
  async #loadStrip(near) {
    // The old strip stays for a moment, against flicker, and then gives way to empty paper.
    const late = setTimeout(() => this.#drawAll(), 120);
    try {
      await this.strip.load();
      if (this.browsing) this.browsed ??= this.strip.beatNear(near ?? this.strip.middle);
    } finally {
      clearTimeout(late);
      this.#drawAll();
    }
  }

  /** Text comes last: a canvas that is measured after any has changed makes the browser lay out the page again. */
  #drawAll() {
    this.strip.draw(this.selected);
    this.overviewPane.draw();
    this.draw();
    this.strip.caption();
  }

  /** Follows up what the server has said. */
  #answered() {
    const [before, now] = [this.known, this.ledger.state];
    this.known = now;
    if (now.revision !== before.revision || (!this.deck.current && this.deck.room > 0 && !this.deck.exhausted)) this.deck.refresh();
    // What could not be loaded while the server was away is asked for again.
    if (now.spread !== before.spread || (this.overview && this.overview.spread < now.spread)) this.loadOverview();
    if (now.spread !== before.spread || this.strip.failed) this.#loadStrip().catch(notifyFailure);
    if (now.answers || this.ledger.unsaved.length) this.draw();
  }
}
