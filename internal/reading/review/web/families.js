// The shape families, each with some of its beats laid over one another, and the way into the grid.

import * as api from './api.js';
import { curve, surface } from './canvas.js';
import { button, byId, element, kbd } from './dom.js';
import { count, percent, plural } from './format.js';
import { Grid } from './grid.js';
import { leadChooser } from './leads.js';
import { badge, CLASSES, classOf, nameOf } from './symbols.js';

/** @typedef {import('./types.js').Family} Family */

/** @type {(family: Family) => [string, number][]} Its classes with their counts, the commonest first. */
const classesOf = (family) => Object.entries(family.classes).sort((a, b) => b[1] - a[1]);

export class Families {
  /** @param {import('./station.js').Station} station */
  constructor(station) {
    this.station = station;
    /** @type {Grid} */
    this.grid = new Grid(station, () => station.run(() => this.#close()));
    /** @type {Family[]} */
    this.all = [];
    this.current = 0;
  }

  /** @returns {Promise<unknown>} */
  async show() {
    if (this.grid.group) return this.grid.show();
    await this.refresh();
    return this.#moveTo(this.current);
  }

  async refresh() {
    if (this.grid.group) return this.grid.refresh();
    const { station } = this;
    const order = Object.keys(CLASSES);
    const all = (await api.families()).sort((a, b) => order.indexOf(classesOf(a)[0][0]) - order.indexOf(classesOf(b)[0][0]));
    const tiles = await api.beats(all.flatMap(({ overlay, typical }) => [...overlay, typical]), station.lead);
    if (this.grid.group || station.pane !== 'families') return undefined;
    this.current = Math.max(0, all.findIndex(({ number }) => number === this.all[this.current]?.number));
    this.all = all;
    this.#drawTools();
    byId('family-list').replaceChildren(...all.map((family, i) => this.#card(family, i)), all.length ? '' : element('p', 'muted', 'The program found no beats in this recording.'));
    // No card has less room than the usual beat needs, so that a small artefact looks small.
    const { low, high } = station.record.leads[station.lead];
    byId('family-list').querySelectorAll('canvas').forEach((canvas, i) => {
      const { ctx, width, height } = surface(canvas);
      const own = tiles.splice(0, all[i].overlay.length + 1);
      const typical = own[own.length - 1].wave.leads[0].filter(Number.isFinite);
      const [bottom, top] = [Math.min(low, ...typical) - 0.1, Math.max(high, ...typical) + 0.1];
      const gain = height / (top - bottom);
      own.forEach(({ wave: { leads: [values] }, label }, k) => {
        const pen = k === own.length - 1 ? { ink: classOf(label) || 'trace', width: 1.5 } : { ink: 'member', width: 1 };
        curve(ctx, pen, values, { from: 0, step: width / values.length }, top * gain, gain);
      });
    });
    return undefined;
  }

  #drawTools() {
    const { station, all } = this;
    const classes = Object.keys(CLASSES).flatMap((c) => {
      const n = station.overview?.headline[c === 'X' ? 'artefacts' : `${c.toLowerCase()}_beats`] ?? 0;
      const b = button('', () => station.run(() => this.#open({ family: '', class: c, title: nameOf(c) })), badge(c), count(n));
      return n ? [Object.assign(b, { title: `All beats of the class: ${nameOf(c)}` })] : [];
    });
    byId('family-tools').replaceChildren(
      element('b', '', `${count(all.length)} ${all.length === 1 ? 'family' : 'families'} of shapes`), element('span', 'muted spare', kbd('Enter'), ' or a click opens one. Or open a class:'),
      ...classes, element('span', 'grow'), leadChooser(station));
  }

  /** @type {(family: Family, index: number) => HTMLElement} */
  #card(family, index) {
    const { station } = this;
    const whole = this.all.reduce((sum, { beats }) => sum + beats, 0);
    const open = (/** @type {string} */ c) => station.run(() => {
      this.current = index;
      return this.#open({ family: family.number, class: c, title: `Family ${family.number}${c ? `, its ${c} beats` : ''}` });
    });
    const card = element('article', `family${index === this.current ? ' current' : ''}`,
      element('header', '', element('b', 'grow', `Family ${family.number}`), element('span', '', count(family.beats))),
      element('div', 'sheet', element('canvas', '')),
      element('footer', '', ...classesOf(family).map(([c, n]) => Object.assign(button('quiet', () => open(c), badge(c), count(n)), { title: `Open its ${plural(n, `${c} beat`)}` }))));
    card.title = `${percent((100 * family.beats) / whole)} of all beats`;
    card.onclick = ({ target }) => target instanceof Element && !target.closest('button') && open('');
    return card;
  }

  /** @param {import('./grid.js').Group} group */
  #open(group) {
    byId('family-list').hidden = true;
    return this.grid.open(group);
  }

  #close() {
    this.grid.close();
    byId('family-list').hidden = false;
    return this.show();
  }

  /** @param {number} index */
  async #moveTo(index) {
    if (!this.all.length) return;
    this.current = Math.max(0, Math.min(index, this.all.length - 1));
    [...byId('family-list').children].forEach((card, i) => card.classList.toggle('current', i === this.current));
    byId('family-list').children[this.current]?.scrollIntoView({ block: 'nearest' });
    const { typical } = this.all[this.current];
    // No beat is selected, so that a label key is not taken for one that labels the family.
    await this.station.pointOut({ first: typical, last: typical });
  }

  /** @param {string} key */
  command(key) {
    if (this.grid.group) return key === 'Escape' && !this.station.span ? () => this.#close() : this.grid.command(key);
    const across = getComputedStyle(byId('family-list')).gridTemplateColumns.split(' ').length;
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -across, ArrowDown: across }[key];
    if (step) return () => this.#moveTo(this.current + step);
    const { number } = this.all[this.current] ?? {};
    return key === 'Enter' && number ? () => this.#open({ family: number, class: '', title: `Family ${number}` }) : undefined;
  }
}
