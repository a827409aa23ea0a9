// Full disclosure: every beat of the recording, from five minutes to an hour on a screen.

import { button, byId, chooser, element } from './dom.js';
import { leadChooser } from './leads.js';
import { notifyFailure } from './notices.js';
import { Rows } from './rows.js';

/** @type {Map<number, number>} The seconds in a row, by the minutes on a screen. */
const ROW_SECONDS = new Map([[5, 30], [10, 30], [30, 60], [60, 120]]);
const KEY = [['S', 'AF, flutter, S run'], ['V', 'VF, V run'], ['pause', 'Pause'], ['F', 'Block'], ['Q', 'Pacing'], ['X', 'Unreadable']];

export class DisclosurePane {
  /** @param {import('./station.js').Station} station */
  constructor(station) {
    this.station = station;
    this.rows = new Rows(byId('disclosure-rows'), station);
    this.minutes = 10;
    this.start = 0;
  }

  /** @returns {import('./rows.js').Page} */
  get #page() {
    const seconds = ROW_SECONDS.get(this.minutes) ?? 60;
    return { start: this.start, length: Math.round(seconds * this.station.record.hz), rows: (60 * this.minutes) / seconds };
  }

  /** Turns to the screen that has the strip. Its rows start at round times, but for those of the first. */
  show() {
    const { station: { strip, clock } } = this;
    const { length, rows } = this.#page;
    const offset = (length - Math.round(clock.start * clock.hz) % length) % length;
    const turn = Math.floor((strip.middle - offset + (offset ? length : 0)) / (length * rows));
    this.start = Math.max(0, turn * length * rows + offset - (offset ? length : 0));
    return this.refresh();
  }

  refresh() {
    const { station, station: { clock, record }, start } = this;
    const { length, rows } = this.#page;
    const run = (/** @type {string} */ key) => () => station.run(() => this.command(key)?.());
    byId('disclosure-tools').replaceChildren(
      button('quiet', run('PageUp'), '◀'), element('b', '', `${clock.time(start)} – ${clock.time(Math.min(start + length * rows, record.samples))}`), button('quiet', run('PageDown'), '▶'),
      chooser([...ROW_SECONDS.keys()].map((minutes) => [minutes, `${minutes} min`]), this.minutes, (minutes) => station.run(() => this.#zoom(minutes))),
      element('span', 'grow key', ...KEY.map(([ink, text]) => element('span', `spare ${ink}`, text))), leadChooser(station));
    return this.rows.load(this.#page);
  }

  follow() {
    const { start, length, rows } = this.#page;
    const { middle } = this.station.strip;
    if (middle < start || middle >= start + length * rows) this.show().catch(notifyFailure);
    else this.rows.follow();
  }

  /** @param {number} minutes */
  #zoom(minutes) {
    this.minutes = minutes;
    return this.show();
  }

  /** @param {string} key */
  command(key) {
    const { station } = this;
    const all = [...ROW_SECONDS.keys()];
    const zoom = { ArrowUp: -1, ArrowDown: 1 }[key];
    if (zoom) return () => this.#zoom(all[all.indexOf(this.minutes) + zoom] ?? this.minutes);
    const turn = { PageUp: -1, PageDown: 1 }[key];
    const { start, length, rows } = this.#page;
    const next = start + (turn ?? 0) * length * rows;
    return turn ? () => next < station.record.samples && station.scrollTo(next + station.strip.length / 2 + (turn < 0 ? length : 0)) : undefined;
  }
}
