// The places to look at: the extremes, the episodes of each kind and the
// unreadable stretches, one list at a time.

import { button, byId, element } from './dom.js';
import { count, duration, fixed, plural } from './format.js';

/** @typedef {import('./types.js').Overview} Overview */
/** @typedef {import('./types.js').RhythmEvent} RhythmEvent */
/** @typedef {{name: string, detail: string, first: number, last: number, doubtful?: boolean}} Row */

const LISTED_GAPS = 100;
const EXTREMES = 'Extremes';

const DOUBT = 'It may hold a missed beat, or the electrodes were off';

export class EventLists {
  /** @param {import('./station.js').Station} station */
  constructor(station) {
    this.station = station;
    this.chosen = EXTREMES;
    /** The first sample of the row that was last clicked. */
    this.visited = NaN;
  }

  /** @param {Overview} overview */
  draw(overview) {
    const lists = this.#lists(overview);
    const shown = lists.find(({ name }) => name === this.chosen) ?? lists[0];
    byId('event-kinds').replaceChildren(...lists.map((list) => {
      const tab = button('', () => {
        this.chosen = list.name;
        byId('event-list').scrollTop = 0;
        this.draw(overview);
      }, list.name, list.name === EXTREMES ? '' : element('b', '', count(list.total)));
      tab.setAttribute('aria-pressed', String(list === shown));
      return tab;
    }));
    const rest = shown.total - shown.rows.length;
    byId('event-list').replaceChildren(...shown.rows.map((row) => this.#button(row)), rest ? element('p', 'muted', `and ${count(rest)} shorter`) : '');
  }

  /** @type {(overview: Overview) => {name: string, total: number, rows: Row[]}[]} */
  #lists({ events, lists, unreadable }) {
    const { hz } = this.station.record;
    const rate = (/** @type {RhythmEvent} */ e) => `${count(e.bpm)} bpm`;
    const interval = (/** @type {RhythmEvent} */ e) => `${fixed(2, (e.last - e.first) / hz)} s`;
    const extreme = (/** @type {RhythmEvent} */ e) => {
      if (e.beats === 1) return '';
      if (!e.name.startsWith('Longest')) return rate(e);
      return e.beats === 2 ? interval(e) : plural(e.beats, 'beat');
    };
    const episode = (/** @type {RhythmEvent} */ e, /** @type {string} */ kind) => {
      const length = duration((e.last - e.first) / hz);
      if (kind === 'pause') return { ...e, name: e.doubtful ? 'Doubtful pause' : 'Pause', detail: interval(e) };
      return kind === 'vf' ? { ...e, name: 'VF or flutter', detail: length } : { ...e, name: `${plural(e.beats, 'beat')}, ${length}`, detail: rate(e) };
    };
    const gaps = [...unreadable].sort((a, b) => b.end - b.start - (a.end - a.start)).slice(0, LISTED_GAPS)
      .map(({ start, end, cause }) => ({ name: cause[0].toUpperCase() + cause.slice(1), detail: duration((end - start) / hz), first: start, last: end }));
    return [
      { name: EXTREMES, total: events.length, rows: events.map((e) => ({ ...e, detail: extreme(e) })) },
      ...lists.map((list) => ({ ...list, rows: list.events.map((e) => episode(e, list.kind)) })),
      { name: 'Unreadable', total: unreadable.length, rows: gaps },
    ];
  }

  /** @param {Row} row */
  #button({ name, detail, first, last, doubtful }) {
    const { station, station: { clock } } = this;
    const b = button(first === this.visited ? 'item visited' : 'item', () => {
      this.visited = first;
      for (const other of byId('event-list').children) other.classList.toggle('visited', other === b);
      station.run(() => station.pointOut({ first, last }));
    }, element('span', 'grow', `${doubtful ? '⚠ ' : ''}${name}`), element('b', '', detail), element('span', 'muted', clock.time(first)));
    b.title = doubtful ? DOUBT : name;
    return b;
  }
}
