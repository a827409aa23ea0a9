// What the label keys and Undo do. A label for one beat shows at once, and is saved in the background.

import { askOverwrite } from './dialogs.js';
import { painted } from './dom.js';
import { notify } from './notices.js';
import { classOf } from './symbols.js';

/** @typedef {import('./types.js').Card} Card */

export class Labeller {
  /** @param {import('./station.js').Station} station */
  constructor(station) {
    this.station = station;
    /** @type {{id: string, card?: Card, before?: string, asked?: boolean, back?: () => unknown}[]} The steps since the page was opened. Labels have their cards, and edits none. */
    this.undos = [];
    /** @type {WeakSet<Card>} The questions that have been on the screen. */
    this.seen = new WeakSet();
  }

  /** @param {Card} card returns the label that a reader gave its beat and who did, or empty strings */
  givenTo({ sample, strip: { marks, spread } }) {
    const { station } = this;
    return station.ledger.givenTo(marks.find((mark) => mark.sample === sample) ?? { sample, label: '', rr: 0 }, spread);
  }

  /**
   * Labels what is selected: a span, some beats of the grid, or one beat.
   * @param {string | null} label null accepts the suggestion, and '' withdraws the label
   * @returns {Promise<boolean>} false if there was no beat on the screen
   */
  async label(label) {
    const { station } = this;
    const many = (station.pane === 'families' && station.grid?.chosen()) || [];
    if (!station.span && many.length < 2) return this.#labelBeat(label);
    if (!label) notify('edit', 'Several beats are selected: press N, S, V, F, Q or X to relabel them all.');
    else if (station.span) await station.editor.toSpan('relabel', label);
    else await station.editor.submit([{ action: 'relabel', beats: many, value: label }]);
    return true;
  }

  /** @param {string | null} label moves on if the beat was a question */
  async #labelBeat(label) {
    const { station } = this;
    const card = station.target();
    if (!card) return false;
    const asked = station.deck.open.find(({ sample }) => sample === card.sample);
    if (!this.seen.has(card)) await painted();
    if (station.selected !== card.sample) return false;
    const { label: before, who } = this.givenTo(card);
    const symbol = label ?? (before || card.guess);
    notify('suggestion', label === null && !symbol ? 'This beat has no suggestion to accept: press N, S, V, F, Q or X.' : null);
    if (!symbol && (label === null || !before)) return true;
    const disputed = Boolean(who) && who !== station.record.reviewer && classOf(before) !== classOf(symbol);
    const [earlier, later] = [{ says: before, who, time: '' }, { says: symbol || 'no label', who: '', time: '' }];
    if (disputed && !(await askOverwrite(station, { total: 1, list: [{ sample: card.sample, earlier, later }] }))) return true;

    const taught = station.ledger.labelOf(card.sample);
    this.undos.push({ id: station.ledger.give(card.sample, symbol, disputed), card: asked ?? card, before: taught, asked: Boolean(asked) });
    if (asked && symbol) station.deck.remove(card.sample);
    // The question may have been labelled on the way through its cluster.
    if (asked && station.pane === 'cards') {
      station.resume();
      return true;
    }
    station.drawAll();
    this.#catchUp();
    return true;
  }

  /** Has the figures follow a label at once. Those of the questions wait for a lull, which spares the next card. */
  #catchUp() {
    const { station } = this;
    station.ledger.settled().then(() => station.ledger.poll(true)).catch(() => {}); // the ledger tells of a failure
  }

  async undo() {
    const { station } = this;
    const undo = this.undos.at(-1);
    if (!undo) {
      notify('edit', 'There is nothing to undo since this page was opened. Earlier steps are listed under Sign.');
      return;
    }
    if (!undo.card) {
      if (await station.editor.undo(undo.id)) await undo.back?.();
      return;
    }
    this.undos.pop();
    station.ledger.retract(undo.id, { sample: undo.card.sample, label: undo.before ?? '' });
    if (!undo.asked) {
      this.#catchUp();
      await station.inspect(undo.card.sample);
      return;
    }
    station.deck.restore(undo.card);
    this.seen.delete(undo.card);
    station.resume();
  }
}
