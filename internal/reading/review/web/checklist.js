// The findings and the extremes to check, the most urgent first, with the present episode in its surroundings.

import * as api from './api.js';
import { button, byId, element, kbd } from './dom.js';
import { count, duration, fixed, plural } from './format.js';
import { leadChooser } from './leads.js';
import { notify, notifyFailure } from './notices.js';
import { Rows } from './rows.js';

/** @typedef {import('./types.js').Item} Item */
/** @typedef {import('./types.js').Group} Group */

/** So many episodes are listed on each side of the present one. */
const LISTED = 60;
/** @type {[seconds: number, rows: number][]} The screens for an episode's surroundings. */
const SCREENS = [[20, 5], [30, 8], [60, 10]];
const SIGNS = { found: '○', confirmed: '✓', marked: '✓', rejected: '✕' };

/** @type {(group: Group) => Item[]} */
const unchecked = ({ items }) => items.filter(({ status }) => status === 'found');
/** @type {(a: Item, b: Item | undefined) => boolean} */
const same = (a, b) => a.kind === b?.kind && a.first === b.first;
/** @type {(item: Item) => boolean} It concerns the whole recording. */
const isBurden = ({ kind }) => kind.endsWith('_burden');

export class Checklist {
  /** @param {import('./station.js').Station} station */
  constructor(station) {
    this.station = station;
    this.rows = new Rows(byId('finding-rows'), station);
    /** @type {Group[]} */
    this.groups = [];
    /** @type {Item | undefined} */
    this.item = undefined;
    /** While a verdict is being saved, the list waits for the move to the next episode. */
    this.ruling = false;
    /** When the present episode came on the screen. A verdict given before that was not meant for it. */
    this.shownAt = 0;
  }

  get #group() {
    return this.groups.find(({ items }) => items.some((item) => same(item, this.item)));
  }

  async show() {
    await this.#load();
    await this.#goTo(this.item ?? this.#nextUnchecked(0));
  }

  async refresh() {
    if (this.ruling) return;
    await this.#load();
    await (this.item ? this.#draw() : this.#goTo(this.#nextUnchecked(0)));
  }

  follow() {
    const { rows, rows: { page }, station: { strip } } = this;
    if (!page || rows.root.ariaBusy === 'true' || rows.shows(strip.middle) || !this.item) rows.follow();
    else rows.load({ ...page, start: Math.round(Math.max(0, strip.middle - (page.length * page.rows) / 2)) }).catch(notifyFailure);
  }

  async #load() {
    this.groups = await api.checklist();
    this.item = this.groups.flatMap(({ items }) => items).find((item) => same(item, this.item));
  }

  /** @param {number} from is the group to start with. Undefined means that all has been checked. */
  #nextUnchecked(from) {
    return [...this.groups.slice(from), ...this.groups].flatMap(unchecked).at(0);
  }

  /** @param {Item | undefined} item */
  async #goTo(item) {
    const { station } = this;
    if (item && !same(item, this.item)) this.shownAt = performance.now();
    this.item = item;
    const sample = item && isBurden(item) ? await api.find(-1, item.kind[0].toUpperCase(), false) : null;
    await Promise.all([item && station.pointOut(sample === null ? item : { first: sample, last: sample }), this.#draw()]);
  }

  /** @param {Item} item */
  #size({ kind, first, last, beats, bpm }) {
    const seconds = (last - first) / this.station.record.hz;
    if (kind === 'pause' || kind === 'longest_rr') return `${fixed(2, seconds)} s`;
    if (kind.endsWith('_rate')) return `${count(bpm)} bpm`;
    if (kind.endsWith('_burden')) return 'the whole recording';
    return [kind.endsWith('_run') && plural(beats, 'beat'), duration(seconds), bpm !== null && `${count(bpm)} bpm`].filter(Boolean).join(', ');
  }

  #draw() {
    const { station, station: { clock }, item } = this;
    const group = this.#group;
    const go = (/** @type {Item} */ to) => () => station.run(() => this.#goTo(to));
    byId('finding-groups').replaceChildren(...this.groups.map((g) => {
      const left = unchecked(g).length;
      const state = g.title === 'Rejected' ? element('span', 'muted', count(g.items.length)) : element('span', left ? 'muted' : 'saved', left ? `${count(left)} to check` : '✓');
      return button(`item${g === group ? ' visited' : ''}${g.urgent ? ' urgent' : ''}`, go(unchecked(g)[0] ?? g.items[0]), element('span', 'grow', g.title), state);
    }));
    const place = group?.items.findIndex((other) => same(other, item)) ?? 0;
    byId('finding-items').replaceChildren(...(group?.items ?? []).slice(Math.max(0, place - LISTED), place + LISTED).map((other) => button(
      `item ${other.status}${same(other, item) ? ' visited' : ''}`, go(other), element('b', 'sign', SIGNS[/** @type {'found'} */ (other.status)]),
      element('span', 'grow', `${other.status === 'rejected' ? `${other.name}, ` : ''}${this.#size(other)}`), element('span', 'muted', isBurden(other) ? '' : clock.time(other.first)))));
    byId('finding-items').querySelector('.visited')?.scrollIntoView({ block: 'nearest' });
    byId('finding-done').hidden = Boolean(item);
    byId('finding-view').hidden = !item;
    return item && group ? this.#drawItem(item, group, place) : undefined;
  }

  /** @type {(item: Item, group: Group, place: number) => Promise<void>} */
  #drawItem(item, group, place) {
    const { station, station: { clock, record: { hz } } } = this;
    const key = (/** @type {string} */ name, /** @type {string} */ text, shown = name) => button('', () => station.run(() => this.command(name)?.()), kbd(shown), text);
    const verdict = item.who ? `${item.status} by ${item.who}` : item.doubtful ? 'doubtful: it may hold a missed beat' : '';
    byId('finding-title').replaceChildren(
      element('b', '', `${item.status === 'rejected' ? item.name : group.title}: ${this.#size(item)}`),
      element('span', 'grow muted', [!isBurden(item) && clock.time(item.first), group.items.length > 1 && `${count(place + 1)} of ${count(group.items.length)}`, verdict].filter(Boolean).join(' · ')),
      leadChooser(station));
    const [left, long] = [unchecked(group).length, !isBurden(item) && item.last - item.first > 0.8 * station.strip.length];
    byId('finding-keys').replaceChildren(key('Y', 'Confirm'), isBurden(item) ? element('span', 'muted', 'If the count is wrong, relabel the beats under Families.') : key('R', 'Reject'),
      key(' ', 'Next', 'Space'), element('span', 'grow'), ...(long ? [key('Home', 'Onset'), key('End', 'Offset')] : []),
      left > 1 ? key('C', `Confirm all ${count(left)}`) : '');
    const { first, last } = isBurden(item) ? { first: station.strip.start, last: station.strip.start + 150 * hz } : item;
    const [seconds, rows] = SCREENS.find(([s, n]) => s * (n - 1.5) * hz > last - first) ?? SCREENS[SCREENS.length - 1];
    const length = Math.round(seconds * hz);
    const start = Math.round(Math.max((first + last - length * rows) / 2, 0));
    const [onset, { middle }] = [Math.min(start, Math.max(0, first - length)), station.strip];
    const beyond = middle < onset || middle >= onset + length * rows;
    return this.rows.load({ start: beyond ? Math.round(Math.max(0, middle - (length * rows) / 2)) : onset, length, rows });
  }

  /** @type {(action: string, items: Item[]) => Promise<void>} Gives a verdict, and moves on to what is still unchecked. */
  async #rule(action, items) {
    const { station, station: { editor }, item: ruled } = this;
    if (station.commands.givenAt < this.shownAt) {
      notify('keys', 'Not applied: the key came before this episode was on the screen.');
      return;
    }
    const back = () => station.pane === 'findings' && this.#goTo(this.groups.flatMap((g) => g.items).find((item) => same(item, ruled)) ?? this.item);
    const group = this.#group;
    const place = group?.items.findIndex((item) => same(item, this.item)) ?? 0;
    // A verdict may bring new findings, as the beats of a rejected VF do. Those come before the ones that were passed over.
    const passed = this.groups.slice(0, group ? this.groups.indexOf(group) : 0).map(({ title }) => title);
    const wanted = items.filter(({ status }) => (action === 'reject' ? status !== 'rejected' : status === 'found' || status === 'rejected'));
    this.ruling = true;
    const saved = !wanted.length || (await editor.submit(wanted.map((item) => editor.over(action, item, item.kind)), back).finally(() => (this.ruling = false)));
    this.ruling = false;
    if (!saved) return;
    await this.#load();
    const from = Math.max(0, this.groups.findIndex(({ title }) => !passed.includes(title)));
    const onward = this.groups[from]?.title === group?.title ? this.groups[from].items.slice(place).find(({ status }) => status === 'found') : undefined;
    await this.#goTo(onward ?? this.#nextUnchecked(from));
  }

  /** @param {string} key */
  command(key) {
    const { station, item } = this;
    const all = this.groups.flatMap(({ items }) => items);
    const step = { ' ': 1, ArrowDown: 1, ArrowUp: -1 }[key];
    if (step) return () => this.#goTo(all.at((all.findIndex((other) => same(other, item)) + step) % all.length));
    const group = this.#group;
    if (!item || !group) return undefined;
    return {
      Y: () => this.#rule('confirm', [item]),
      R: () => this.#rule('reject', [item]),
      C: () => this.#rule('confirm', unchecked(group)),
      Home: () => station.pointOut(item),
      End: () => station.pointOut(item, item.last),
      'Control+A': () => station.select(item.first, item.last),
    }[key];
  }
}
