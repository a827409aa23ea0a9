// The whole recording: trend, ectopy, Poincaré plot and the places to look at.

import { button, byId, canvasById, element } from './dom.js';
import { count, duration, plural } from './format.js';
import { drawPoincare } from './poincare.js';
import { Timeline } from './timeline.js';

const LISTED_GAPS = 100;

export class OverviewPane {
  /** @param {import('./station.js').Station} station */
  constructor(station) {
    this.station = station;
    this.timeline = new Timeline(canvasById('timeline'), station, true);
    this.navigator = new Timeline(canvasById('navigator'), station, false);
    /** @type {import('./types.js').Overview | undefined} What the plot and the list show; they do not move with the strip. */
    this.drawn = undefined;
  }

  /** Has the next draw start afresh, as after a change of size or colours. */
  forget() {
    this.drawn = this.timeline.drawn = this.navigator.drawn = undefined;
  }

  draw() {
    const { station, station: { overview } } = this;
    if (!overview) return;
    this.navigator.draw(overview);
    if (station.pane !== 'overview') return;
    this.timeline.draw(overview);
    if (this.drawn === overview) return;
    this.drawn = overview;
    drawPoincare(canvasById('poincare'), overview.poincare, (sample) => station.run(() => station.inspect(sample)));
    this.#list(overview);
  }

  /** @param {import('./types.js').Overview} overview */
  #list({ events, unreadable }) {
    const { station, station: { clock, strip, record: { hz } } } = this;
    /** @type {(name: string, detail: string, first: number, last: number) => HTMLElement} What does not fit is shown from its onset. */
    const row = (name, detail, first, last) => button(
      'item', () => station.run(() => station.goTo(Math.min((first + last) / 2, first + 0.35 * strip.length), first)),
      element('span', 'grow', name), element('b', '', detail), element('span', 'muted', clock.time(first)),
    );
    const longest = [...unreadable].sort((a, b) => b.end - b.start - (a.end - a.start)).slice(0, LISTED_GAPS);
    byId('events').replaceChildren(
      element('h3', '', 'Events'),
      ...events.map(({ name, first, last, beats, bpm }) => {
        const size = name.startsWith('Longest') ? plural(beats, 'beat') : `${count(bpm)} bpm`;
        return row(name, beats === 1 ? '' : beats === 2 ? `${((last - first) / hz).toFixed(2)} s` : size, first, last);
      }),
      element('h3', '', `Unreadable stretches: ${unreadable.length ? count(unreadable.length) : 'none'}`),
      ...longest.map(({ start, end, cause }) => row(cause[0].toUpperCase() + cause.slice(1), duration((end - start) / hz), start, end)),
    );
  }
}
