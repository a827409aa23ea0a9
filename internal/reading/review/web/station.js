// The reading station for one record: which beat is selected, and what each
// command does. The selected beat is always the one on the outlined card and
// marked in the strip, and it is the only beat that a key can label, unless
// a span or some beats of the grid are selected in its place.

import * as api from './api.js';
import { Calipers } from './calipers.js';
import { Cards } from './cards.js';
import { Commands } from './commands.js';
import { Deck } from './deck.js';
import { byId, oneAtATime, painted, setText } from './dom.js';
import { Editor } from './editor.js';
import { Clock, count, duration } from './format.js';
import { Labeller } from './labeller.js';
import { Ledger } from './ledger.js';
import { notify, notifyFailure } from './notices.js';
import { OverviewPane } from './overview.js';
import { bindPointer, drawPointing } from './pointer.js';
import { drawFacts, drawFigures, drawLabels, drawProgress } from './sidebar.js';
import { end, Strip } from './strip.js';
import { watch } from './watch.js';

/** @typedef {import('./types.js').Card} Card */

const MORE_QUESTIONS = 10;
const PANES = ['cards', 'families', 'findings', 'sign', 'overview', 'disclosure', 'strip'];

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
    this.labeller = new Labeller(this);
    this.editor = new Editor(this);
    this.calipers = new Calipers(this.strip);
    /** The lead of the views that show one. */
    this.lead = record.cardLeads[0];
    /** @type {import('./grid.js').Grid | undefined} It and the panes are loaded after the first card is on the screen. */
    this.grid = undefined;
    /** @type {Record<string, import('./types.js').Pane | undefined>} */
    this.panes = {};
    /** @type {import('./types.js').Overview | undefined} */
    this.overview = undefined;

    /** One of PANES. */
    this.pane = 'cards';
    /** While browsing, the selected beat is `browsed`; otherwise it is the present question. */
    this.browsing = false;
    /** @type {number | undefined} It is NaN where no beat is to be selected until the reader picks one. */
    this.browsed = undefined;
    /** @type {number | undefined} Where the strip was last clicked. */
    this.cursor = undefined;
    /** @type {import('./types.js').Span | undefined} */
    this.span = undefined;
    /** @type {import('./types.js').Span | undefined} The episode that is being checked. */
    this.pointedOut = undefined;
    /** @type {{master: number, step: number, title: string} | undefined} Set while stepping through a cluster. */
    this.member = undefined;
    /** @type {Card | undefined} The question that the strip was last moved to. */
    this.followed = undefined;
    this.known = record.state;
    this.loadOverview = oneAtATime(() => api.overview().then((overview) => {
      this.overview = overview;
      drawFigures(overview);
      this.overviewPane.draw();
    }, notifyFailure));
    /** @type {Promise<unknown>} Resolves once all views show the latest reading that the page has heard of. */
    this.following = Promise.resolve();
    /** Whether the questions must be chosen again before they are shown. */
    this.deckStale = false;
  }

  async start() {
    drawFacts(this.record);
    bindPointer(this);
    for (const event of ['resize', 'themechange']) {
      addEventListener(event, () => {
        this.overviewPane.forget();
        this.drawAll();
        this.panes[this.pane]?.show().catch(notifyFailure);
      });
    }
    this.draw();
    watch(this.ledger);
    // The first beat and its strip come before all that can wait.
    await this.deck.begin();
    await this.strip.load().catch(notifyFailure);
    await painted();
    this.loadOverview();
    await Promise.all([this.deck.stock(), this.#loadPanes()]);
  }

  async #loadPanes() {
    const [{ Families }, { Checklist }, { SignPane }, { DisclosurePane }] = await Promise.all([
      import('./families.js'), import('./checklist.js'), import('./sign.js'), import('./disclosure.js')]);
    if (this.grid) return;
    const families = new Families(this);
    this.grid = families.grid;
    this.panes = { families, findings: new Checklist(this), sign: new SignPane(this), disclosure: new DisclosurePane(this) };
  }

  /** @param {() => unknown} command takes its turn after the keys already typed */
  run(command) {
    this.commands.add(command);
  }

  get selected() {
    if (!this.browsing) return this.deck.current?.sample;
    return Number.isNaN(this.browsed) ? undefined : this.browsed;
  }

  /** @returns {Card | undefined} the selected beat, if its signal is there to be shown */
  target() {
    if (!this.browsing) return this.deck.current;
    const strip = this.strip.forCard;
    const mark = strip?.marks.find(({ sample }) => sample === this.browsed);
    if (!strip || !mark || mark.sample < strip.wave.start || mark.sample > end(strip.wave)) return undefined;
    return { sample: mark.sample, guess: mark.label, strip };
  }

  /** Resolves once the page shows an edit that has been saved. */
  async edited() {
    this.deck.clear();
    this.cards.clusters.clear();
    this.deckStale = true;
    await this.ledger.poll(true);
    await this.following;
  }

  skip() {
    if (this.pane !== 'cards') return;
    if (!this.browsing) this.deck.skip();
    this.resume();
  }

  async askMore() {
    if (this.deck.current || this.pane !== 'cards') return;
    await this.deck.extend(MORE_QUESTIONS);
    this.resume();
  }

  /** Goes back to the questions. */
  resume() {
    this.#showPane('cards');
    [this.browsing, this.member, this.followed, this.span, this.cursor] = [false, undefined, undefined, undefined, undefined];
    this.#restock();
    this.#follow();
  }

  /** Puts away the span or the calipers, or else goes back to the questions. */
  escape() {
    if (!this.span && !this.calipers.on) return this.resume();
    this.calipers.set(false);
    return this.deselect();
  }

  /** @param {string} pane takes the place of the cards, so that no key moves on to one */
  async open(pane) {
    if (pane === 'cards') return this.resume();
    await this.#loadPanes();
    const { selected } = this;
    this.#showPane(pane);
    await (selected === undefined ? this.goTo(this.strip.middle) : this.inspect(selected));
    return this.panes[pane]?.show();
  }

  /** @param {string} pane is opened, or gives the cards their place back */
  toggle(pane) {
    return this.open(this.pane === pane ? 'cards' : pane);
  }

  /** @param {number} sample was clicked on the strip */
  async pointAt(sample) {
    const beat = this.strip.beatNear(sample);
    this.grid?.forget();
    [this.browsing, this.browsed, this.member, this.span] = [true, beat ?? NaN, undefined, undefined];
    this.cursor = Math.max(0, Math.min(sample, this.record.samples - 1));
    this.drawAll();
  }

  /** @type {(from: number, to: number) => void} Selects a span, in place of any beat. */
  select(from, to) {
    const [first, last] = [Math.min(from, to), Math.max(from, to)].map((at) => Math.round(Math.max(0, Math.min(at, this.record.samples))));
    this.grid?.forget();
    [this.browsing, this.browsed, this.member, this.cursor, this.span] = [true, NaN, undefined, undefined, { first, last }];
    this.drawAll();
    setText('done', `${duration((last - first) / this.clock.hz)} selected. A label key relabels it, M marks it and I adds a note.`);
  }

  /** @param {number} sample becomes an end of the span, which starts at the last click or the selected beat */
  extendTo(sample) {
    const { span } = this;
    const farEnd = span && (sample - span.first > span.last - sample ? span.first : span.last);
    this.select(farEnd ?? this.cursor ?? this.selected ?? sample, sample);
  }

  deselect() {
    [this.span, this.cursor, this.browsed] = [undefined, undefined, NaN];
    this.drawAll();
  }

  /** @param {import('./types.js').Span} episode is shown whole or from its onset, with no beat selected */
  pointOut(episode, middle = Math.min((episode.first + episode.last) / 2, episode.first + 0.35 * this.strip.length)) {
    this.strip.centre(middle);
    [this.browsing, this.browsed, this.member, this.span, this.cursor, this.pointedOut] = [true, NaN, undefined, undefined, undefined, episode];
    return this.#loadStrip();
  }

  /**
   * Selects any beat.
   * @param {number} sample
   * @param {Station['member']} [member]
   */
  async inspect(sample, member) {
    this.grid?.forget();
    if (member || !this.strip.shows(sample, 0.8)) this.strip.centre(sample);
    [this.browsing, this.browsed, this.member, this.span, this.cursor] = [true, sample, member, undefined, undefined];
    await this.#loadStrip();
  }

  /**
   * Moves the strip, and selects the beat there.
   * @param {number} middle
   */
  async goTo(middle) {
    this.grid?.forget();
    this.strip.centre(middle);
    // A span and its first click stay, so that its other end can be sought.
    [this.browsing, this.browsed, this.member] = [true, this.span ? NaN : undefined, undefined];
    await this.#loadStrip(middle);
  }

  /** @param {number} middle of the strip. A question stays selected, as its card still shows it. */
  scrollTo(middle) {
    this.strip.centre(middle);
    if (this.browsing && !Number.isNaN(this.browsed) && !this.strip.shows(this.browsed ?? NaN)) [this.browsed, this.member] = [undefined, undefined];
    return this.#loadStrip().catch(notifyFailure);
  }

  /** @param {number} way is 1 for the next strip, and -1 for the one before */
  turn(way) {
    return this.scrollTo(this.strip.middle + way * this.strip.length);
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
    const title = `${direction > 0 ? 'Most' : 'Least'} alike: ${Math.abs(step)} of ${count(size - 1)}`;
    if (sample !== undefined) await this.inspect(sample, { master, step, title });
  }

  /** @param {Partial<Pick<Strip, 'gain' | 'fits' | 'raw' | 'speed' | 'shown'>>} display */
  setDisplay(display) {
    const { strip, strip: { middle }, selected } = this;
    const kept = selected !== undefined && strip.shows(selected) ? selected : middle;
    Object.assign(strip, display);
    if (display.speed) strip.centre(kept);
    this.calipers.points = undefined;
    return this.#loadStrip();
  }

  draw() {
    this.cards.draw();
    drawProgress(this);
    drawLabels(this);
    byId('station').classList.toggle('browsing', this.browsing);
    const inView = this.pane !== 'cards' ? [] : this.deck.open.slice(0, this.browsing ? 2 : undefined);
    painted().then(() => inView.forEach((card) => this.labeller.seen.add(card)));
  }

  /** @param {string} pane */
  #showPane(pane) {
    if (pane === this.pane) return;
    [this.pane, this.pointedOut] = [pane, undefined];
    for (const id of PANES) {
      if (id !== 'strip') byId(id).hidden = id !== pane;
      byId(`${id}-tab`).setAttribute('aria-pressed', String(id === pane));
    }
    byId('station').dataset.pane = pane;
    setText('done', '');
    notify('edit', null);
    this.#drawStrip(); // which has another height now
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
    const late = setTimeout(() => this.drawAll(), 120);
    try {
      await this.strip.load();
      if (this.browsing) this.browsed ??= this.strip.beatNear(near ?? this.strip.middle);
    } finally {
      clearTimeout(late);
      this.drawAll();
    }
  }

  #drawStrip() {
    this.strip.draw(this.selected, (paper) => drawPointing(this, paper));
  }

  /** Text comes last: a canvas that is measured after any has changed makes the browser lay out the page again. */
  drawAll() {
    this.#drawStrip();
    this.overviewPane.draw();
    this.panes[this.pane]?.follow?.();
    this.draw();
    this.strip.caption();
  }

  /** Chooses the questions again, if they are stale and on view. */
  #restock() {
    if (!this.deckStale || this.pane !== 'cards') return;
    this.deckStale = false;
    this.deck.refresh();
  }

  /** Brings every view up to the latest reading, the figures first. */
  async #followReading() {
    await Promise.all([this.loadOverview(), this.#loadStrip()]);
    await this.panes[this.pane]?.refresh();
  }

  /** Follows up what the server has said. */
  #answered() {
    const [before, now] = [this.known, this.ledger.state];
    this.known = now;
    this.deckStale ||= now.revision !== before.revision || (!this.deck.current && this.deck.room > 0 && !this.deck.exhausted);
    this.#restock();
    // What could not be loaded while the server was away is asked for again.
    if (now.spread !== before.spread || now.learning !== before.learning || this.strip.failed) this.following = this.#followReading().catch(notifyFailure);
    else if (this.overview && this.overview.spread < now.spread) this.loadOverview();
    byId('figures').classList.toggle('learning', now.learning);
    if (now.answers || this.ledger.unsaved.length) this.draw();
  }
}
