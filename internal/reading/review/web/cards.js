// The row of cards: the beat just labelled, the beat that a key would label,
// and those that come next.

import * as api from './api.js';
import { CardView } from './card.js';
import { button, byId, element, kbd, oneAtATime, painted } from './dom.js';
import { plural } from './format.js';
import { notifyFailure } from './notices.js';

/** @typedef {import('./types.js').Card} Card */

const KEPT_CLUSTERS = 24;

export class Cards {
  /** @param {import('./station.js').Station} station */
  constructor(station) {
    this.station = station;
    this.views = [...byId('cards').children].map((root) => new CardView(/** @type {HTMLElement} */ (root), station.record, station.clock));
    /** @type {Map<number, import('./types.js').Cluster & {spread: number}>} */
    this.clusters = new Map();
    /** @type {number[]} The beats whose clusters are on view, the most urgent first. */
    this.wanted = [];
    // One request at a time leaves the browser's few connections free for labels.
    this.loadClusters = oneAtATime(async () => {
      // Clusters follow the labels, but not while the expert is stepping through one.
      const stale = (/** @type {number} */ beat) => !station.member && this.clusters.get(beat)?.spread !== station.ledger.state.spread;
      const sample = this.wanted.find((beat) => !this.clusters.has(beat)) ?? this.wanted.find(stale);
      if (sample !== undefined) await this.#load(sample).then(() => this.draw(), notifyFailure);
    });
    for (const { root } of this.views) {
      root.onclick = () => root.dataset.sample && root.id !== 'card' && station.run(() => station.inspect(Number(root.dataset.sample)));
    }
    addEventListener('themechange', () => this.views.forEach((view) => (view.drawn = [])));
  }

  /** @param {number} sample */
  async cluster(sample) {
    return this.clusters.get(sample) ?? this.#load(sample);
  }

  /** @param {number} sample */
  async #load(sample) {
    const { spread } = this.station.ledger.state;
    const cluster = { ...(await api.cluster(sample)), spread };
    this.clusters.set(sample, cluster);
    if (this.clusters.size > KEPT_CLUSTERS) this.clusters.delete([...this.clusters.keys()][0]);
    return cluster;
  }

  draw() {
    if (this.station.pane !== 'cards') return;
    const { deck, ledger, strip, browsing, member, labeller } = this.station;
    const lastLabel = labeller.undos.filter(({ card }) => card).at(-1);
    const [last, main, ...next] = this.views;
    const scale = { gain: strip.gain, mm: main.fit() };
    this.wanted = [];
    /** @type {Map<CardView, import('./card.js').Face>} */
    const faces = new Map();
    /** @type {(view: CardView, title: string, card: Card | undefined, master?: number) => void} */
    const show = (view, title, card, master = card?.sample) => {
      if (!card || master === undefined) return;
      this.wanted.push(master);
      const { label, who } = labeller.givenTo(card);
      faces.set(view, { title, card, cluster: this.clusters.get(master), given: label, who: who === this.station.record.reviewer ? '' : who, saved: ledger.isSaved(card.sample) });
    };

    const target = this.station.target();
    if (!browsing) show(main, `Beat ${ledger.labels.size + 1} of ${deck.limit}`, target);
    else show(main, member?.title ?? 'Selected beat', target, member?.master);
    const waiting = deck.open.slice(browsing ? 0 : 1);
    next.forEach((view, i) => show(view, i === 0 ? 'Next' : 'Then', waiting[i]));
    show(last, 'Last', lastLabel?.card);

    // All drawings come before any text, so that the page is laid out once.
    for (const [view, face] of faces) view.draw(face, scale);
    for (const [view, face] of faces) view.caption(face);
    for (const view of next) if (!faces.has(view)) view.empty();
    if (!target) main.empty(...this.#whyEmpty());
    if (!lastLabel) last.empty(element('p', '', 'Label the outlined beat with N, S, V, F, Q or X.'), element('p', '', 'The thin traces behind it are beats like it. ↑ and ↓ step through those.'));
    main.root.classList.toggle('browsing', browsing);
    // The server's work on a cluster must not take the processor from this frame.
    painted().then(this.loadClusters);
  }

  #whyEmpty() {
    const { station, station: { deck, ledger } } = this;
    if (station.browsing) return [station.span ? 'A span is selected' : 'No beat is selected. Esc goes back to the questions.'];
    if (deck.room > 0 && !deck.exhausted) return ['Choosing the next beat…'];
    return [
      element('h2', '', deck.room > 0 ? 'No more beats to ask about' : '✓ The questions are done'),
      element('p', '', `${plural(ledger.labels.size, 'label')} given. Next, look over the families of beats.`),
      button('', () => station.run(() => station.open('families')), kbd('2'), 'Families'),
      button('', () => station.run(() => station.askMore()), kbd('C'), 'Ten more questions'),
    ];
  }
}
