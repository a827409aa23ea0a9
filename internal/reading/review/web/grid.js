// The beats of a family or a class, hundreds to a screen, to be selected and relabelled together.

import * as api from './api.js';
import { box, curve, surface, write } from './canvas.js';
import { button, byId, canvasById, chooser, element, kbd, setText } from './dom.js';
import { count, percent, plural } from './format.js';
import { leadChooser } from './leads.js';
import { notifyFailure } from './notices.js';
import { classOf, nameOf } from './symbols.js';

/** @typedef {{family: number | string, class: string, title: string}} Group */

const [TILE_WIDTH, TILE_HEIGHT] = [56, 46];
/** @type {[string, string][]} */
const SORTS = [['doubt', 'Most doubtful'], ['prematurity', 'Most premature'], ['time', 'By time']];

export class Grid {
  /**
   * @param {import('./station.js').Station} station
   * @param {() => void} onBack
   */
  constructor(station, onBack) {
    this.station = station;
    this.onBack = onBack;
    /** @type {Group | undefined} */
    this.group = undefined;
    this.sort = 'doubt';
    /** @type {number[]} The samples of its beats. They keep their places until it is opened or sorted again. */
    this.members = [];
    /** @type {import('./types.js').Tile[]} Those on the screen, from the member `first` on. */
    this.tiles = [];
    this.first = 0;
    /** @type {Set<number>} Places among the members, as are the one that the strip shows and the one that a range starts from. */
    this.selection = new Set();
    this.focus = 0;
    this.anchor = 0;
    this.columns = 1;
    this.rows = 1;
    this.loads = 0;
    /** The size of the selection that the page last told of. */
    this.told = 0;
    this.canvas = canvasById('tiles');
    this.#bindPointer();
  }

  /** @param {Group} group */
  async open(group) {
    this.members = await api.members({ family: group.family, class: group.class, sort: this.sort });
    [this.group, this.first, this.focus, this.anchor, this.selection] = [group, 0, 0, 0, new Set([0])];
    byId('grid').hidden = false;
    await this.show();
  }

  close() {
    [this.group, byId('grid').hidden] = [undefined, true];
  }

  async show() {
    // A few beats get larger tiles.
    const fitting = (/** @type {number} */ zoom) => [this.canvas.clientWidth / TILE_WIDTH, this.canvas.clientHeight / TILE_HEIGHT].map((n) => Math.max(1, Math.min(Math.floor(n / zoom), 44)));
    [this.columns, this.rows] = [3, 2, 1.4].map(fitting).find(([columns, rows]) => columns * rows >= this.members.length) ?? fitting(1);
    this.first -= this.first % this.#perPage;
    await this.refresh();
    if (this.selection.size) await this.#point();
  }

  get #perPage() {
    return this.columns * this.rows;
  }

  async refresh() {
    const load = ++this.loads;
    this.canvas.ariaBusy = 'true';
    const tiles = await api.beats(this.members.slice(this.first, this.first + this.#perPage), this.station.lead);
    if (load !== this.loads || !this.group) return;
    this.tiles = tiles;
    this.#drawTools(this.group);
    this.#draw();
    this.canvas.ariaBusy = 'false';
  }

  /** Returns the samples of the selected beats. */
  chosen() {
    const gone = new Set(this.tiles.filter((tile) => tile.gone).map((tile) => tile.sample));
    return this.group ? [...this.selection].map((place) => this.members[place]).filter((sample) => sample !== undefined && !gone.has(sample)) : [];
  }

  /** Drops the selection, as something else has been selected. */
  forget() {
    if (!this.selection.size) return;
    this.selection.clear();
    if (this.group) this.#drawSelection();
  }

  /** @param {Group} group */
  #drawTools(group) {
    const { station, first, members: { length } } = this;
    const run = (/** @type {string} */ key) => () => station.run(() => this.command(key)?.());
    byId('family-tools').replaceChildren(
      button('', this.onBack, kbd('Esc'), 'Families'), element('b', 'grow', `${group.title}: ${plural(length, 'beat')}`),
      button('', run('Control+A'), 'Select all'),
      button('quiet', run('PageUp'), '◀'), element('span', '', `${count(Math.min(first + 1, length))} – ${count(first + this.tiles.length)}`), button('quiet', run('PageDown'), '▶'),
      chooser(SORTS, this.sort, (sort) => station.run(() => {
        this.sort = sort;
        return this.open(group);
      })), leadChooser(station));
  }

  /** The width and the height of a tile. */
  get #size() {
    return [this.canvas.clientWidth / this.columns, this.canvas.clientHeight / this.rows];
  }

  #draw() {
    const { ctx, width: whole, height: tall } = surface(this.canvas);
    const [width, height] = this.#size;
    // One gain for the screen, at which nine beats in ten fit.
    const [low, high] = [-1, 1].map((sign) => {
      const peaks = this.tiles.map(({ wave }) => {
        const [values] = wave.leads; // of which the ends may show another beat
        return values.subarray(0.15 * values.length, 0.75 * values.length).reduce((most, v) => (sign * v > most ? sign * v : most), 0.15);
      }).sort((a, b) => a - b);
      return peaks[Math.floor(0.9 * peaks.length)] ?? 1;
    });
    const gain = (height - 6) / (low + high);
    for (let c = 1; c < this.columns; c++) box(ctx, 'line', c * width, 0, 0, tall);
    for (let r = 1; r < this.rows; r++) box(ctx, 'line', 0, r * height, whole, 0);
    this.tiles.forEach(({ wave, label, who, gone, early }, i) => {
      const [x, y] = [(i % this.columns) * width, Math.floor(i / this.columns) * height];
      const ink = gone ? 'line' : classOf(label) || 'muted';
      const values = wave.leads[0].map((v) => Math.max(-low - 2 / gain, Math.min(v, high + 2 / gain)));
      curve(ctx, { ink, width: 1 }, values, { from: x + 1, step: (width - 2) / values.length }, y + 3 + high * gain, gain);
      if (who) box(ctx, ink, x + 1, y + 1, 11, 12);
      write(ctx, gone ? '–' : label || '•', x + 6.5, y + 8, { ink: who ? 'panel' : ink, font: 'bold 10px' });
      if (early >= 10) write(ctx, `${early}%`, x + width - 2, y + 8, { align: 'right', font: '9px' });
    });
    this.#drawSelection();
  }

  #drawSelection() {
    const { ctx } = surface(canvasById('tile-selection'));
    const [width, height] = this.#size;
    this.tiles.forEach((_, i) => {
      const [x, y] = [(i % this.columns) * width, Math.floor(i / this.columns) * height];
      if (!this.selection.has(this.first + i)) return;
      box(ctx, 'chosen', x, y, width, height);
      if (this.first + i === this.focus) box(ctx, 'accent', x, y + height - 3, width, 3);
    });
    const n = this.selection.size;
    if (n > 1 && n !== this.told) setText('done', `${plural(n, 'beat')} selected. A label key relabels them all.`);
    else if (n < 2 && this.told > 1) setText('done', '');
    this.told = n;
  }

  /** Shows the beat in focus on the strip. It is selected there only if a label key would label it. */
  async #point() {
    const sample = this.selection.size === 1 ? this.members[[...this.selection][0]] : this.members[this.focus];
    if (sample === undefined) return;
    this.station.pointedOut = undefined;
    this.station.strip.centre(sample);
    // Any other move of the strip drops the selection.
    const { selection } = this;
    this.selection = new Set();
    const shown = selection.size ? this.station.inspect(sample) : this.station.pointOut({ first: sample, last: sample });
    this.selection = selection;
    await shown;
  }

  /** @type {(place: number, how?: {range?: boolean, add?: boolean}) => Promise<void>} */
  async #moveTo(place, { range = false, add = false } = {}) {
    this.focus = Math.max(0, Math.min(place, this.members.length - 1));
    if (!range) this.anchor = this.focus;
    if (!add) this.selection.clear();
    if (range) for (let i = Math.min(this.anchor, this.focus); i <= Math.max(this.anchor, this.focus); i++) this.selection.add(i);
    else if (!this.selection.delete(this.focus)) this.selection.add(this.focus);
    const first = this.focus - (this.focus % this.#perPage);
    if (first === this.first) this.#drawSelection();
    else await this.#turnTo(first);
    await this.#point();
  }

  /** @param {number} first */
  #turnTo(first) {
    this.first = first;
    return this.refresh();
  }

  #bindPointer() {
    const { station } = this;
    const canvas = canvasById('tile-selection');
    const at = (/** @type {MouseEvent} */ { offsetX, offsetY }) => {
      const [width, height] = this.#size;
      return [Math.min(offsetX / width, this.columns - 1), Math.min(offsetY / height, this.rows - 1)].map((n) => Math.max(0, Math.floor(n)));
    };
    let grip = { column: 0, row: 0, dragged: false, kept: this.selection };
    canvas.onpointerdown = (event) => {
      const [column, row] = at(event);
      grip = { column, row, dragged: false, kept: new Set(event.ctrlKey || event.metaKey ? this.selection : []) };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      const [column, row] = at(event);
      canvas.title = this.#describe(this.tiles[row * this.columns + column]);
      if (!canvas.hasPointerCapture(event.pointerId) || !(grip.dragged ||= column !== grip.column || row !== grip.row)) return;
      const between = (/** @type {number} */ n, /** @type {number} */ a, /** @type {number} */ b) => (n - a) * (n - b) <= 0;
      this.selection = new Set(grip.kept);
      this.tiles.forEach((_, i) => between(i % this.columns, column, grip.column) && between(Math.floor(i / this.columns), row, grip.row) && this.selection.add(this.first + i));
      this.#drawSelection();
    };
    canvas.onclick = (event) => {
      const [column, row] = at(event);
      const place = this.first + row * this.columns + column;
      if (grip.dragged) this.focus = this.anchor = Math.min(place, this.members.length - 1);
      if (grip.dragged) station.run(() => this.#point());
      else if (place < this.members.length) station.run(() => this.#moveTo(place, { range: event.shiftKey, add: event.ctrlKey || event.metaKey }));
    };
    let turned = 0;
    canvas.addEventListener('wheel', ({ deltaY, timeStamp }) => {
      const first = this.first + Math.sign(deltaY) * this.#perPage;
      if (timeStamp - turned < 250 || first === this.first || first < 0 || first >= this.members.length) return;
      turned = timeStamp;
      this.#turnTo(first).catch(notifyFailure);
    }, { passive: true });
  }

  /** @param {import('./types.js').Tile | undefined} tile */
  #describe(tile) {
    if (!tile) return '';
    const { sample, gone, label, who, early, confidence } = tile;
    const basis = who ? `by ${who}` : confidence !== null && `${percent(100 * confidence)} sure`;
    return [this.station.clock.time(sample), gone ? 'No longer a beat' : nameOf(label), basis, early >= 10 && `${early}% early`].filter(Boolean).join(' · ');
  }

  /** @param {string} key */
  command(key) {
    if (key === 'Control+A') {
      return () => {
        this.selection = new Set(this.members.keys());
        this.#drawSelection();
        return this.#point();
      };
    }
    const { columns, members: { length } } = this;
    const steps = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns, PageUp: -this.#perPage, PageDown: this.#perPage, Home: -length, End: length };
    const step = /** @type {Record<string, number>} */ (steps)[key.replace('Shift+', '')];
    return step ? () => this.#moveTo(this.focus + step, { range: key.startsWith('Shift+') }) : undefined;
  }
}
