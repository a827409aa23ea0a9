// The expert's labels: those that the server has on disk, and those on their way.

import * as api from './api.js';
import { oneAtATime } from './dom.js';
import { plural } from './format.js';
import { messageOf, notify } from './notices.js';

/** @typedef {import('./types.js').Answer} Answer */

const RETRY_MS = 1000;

/** Returns a name for a step in the log. */
export function newID() {
  return [...crypto.getRandomValues(new Uint8Array(6))].map((byte) => byte.toString(16).padStart(2, '0')).join('');
}

export class Ledger {
  /**
   * @param {import('./types.js').Description} record
   * @param {() => void} onAnswer is called whenever the server has answered, or failed to
   */
  constructor(record, onAnswer) {
    this.recording = record.recording;
    this.onAnswer = onAnswer;
    this.state = record.state;
    this.saved = record.state.answers ?? [];
    /** @type {(import('./types.js').Change & {step: import('./types.js').Step})[]} In the order given. A change leaves only when the server has answered. */
    this.unsaved = [];
    /** @type {Map<number, Answer>} The saved labels with the unsaved laid over them, oldest first. */
    this.labels = new Map();
    /** @type {Set<string>} The steps that changed nothing or were refused, and so cannot be undone. */
    this.unlogged = new Set();
    this.failing = false;
    this.send = oneAtATime(() => this.#send());
    this.#merge();
    addEventListener('beforeunload', (event) => {
      if (this.unsaved.length) event.preventDefault();
    });
  }

  /** Changes whenever the reading on the server does. */
  get reading() {
    return `${this.state.spread} ${this.state.learning}`;
  }

  /** @param {number} sample returns '' if the expert has given this beat no label */
  labelOf(sample) {
    return this.labels.get(sample)?.label ?? '';
  }

  /**
   * Returns the label that a reader gave a beat and who did, or empty strings.
   * @param {import('./types.js').Mark} mark
   * @param {number} [spread] is the revision of the mark, which the ledger may be ahead of
   */
  givenTo({ sample, label, who }, spread) {
    const own = this.labels.get(sample);
    if (own && (spread !== this.state.revision || !this.isSaved(sample))) return { label: own.label, who: own.who ?? '' };
    return who && this.isSaved(sample) ? { label, who } : { label: '', who: '' };
  }

  /** @param {number} sample */
  isSaved(sample) {
    return !this.unsaved.some((change) => change.sample === sample);
  }

  /**
   * Returns the name of the step, by which it can be undone.
   * @param {number} sample
   * @param {string} label '' withdraws the label
   * @param {boolean} overwrite is true if the reader has agreed to contradict another
   */
  give(sample, label, overwrite) {
    return this.#queue({ sample, label }, { action: label ? 'label' : 'withdraw', beats: [sample], value: label }, overwrite);
  }

  /** @type {(id: string, before: import('./types.js').Change) => void} Undoes a label, which may still be on its way. */
  retract(id, before) {
    this.#queue(before, { action: 'undo', value: id }, true);
  }

  /** @type {(change: import('./types.js').Change, edit: import('./types.js').Edit, overwrite: boolean) => string} */
  #queue(change, edit, overwrite) {
    const id = newID();
    this.unsaved.push({ ...change, step: { id, edits: [edit], overwrite } });
    this.#merge();
    this.send();
    return id;
  }

  /** Resolves once the labels on their way have arrived, or cannot. */
  async settled() {
    while (this.unsaved.length && !this.failing) await new Promise((resolve) => setTimeout(resolve, 5));
  }

  /** @param {import('./types.js').Step} step is saved after the labels before it, or else the promise is rejected */
  async save(step) {
    await this.settled();
    if (this.failing) throw new Error('The labels before it are still on their way.');
    const receipt = await api.save(this.recording, step);
    this.#accept(receipt.state);
    return receipt;
  }

  /** @param {boolean} [fresh] waits for the figures to follow the log. Either way it takes in the work of other tabs and processes. */
  async poll(fresh = false) {
    const known = this.state;
    const state = await api.state(known.revision, fresh);
    // A save or another poll may have overtaken it.
    if (this.state === known || (state.revision >= this.state.revision && state.spread > this.state.spread)) this.#accept(state);
    this.onAnswer();
  }

  async #send() {
    for (let [next] = this.unsaved; next; [next] = this.unsaved) {
      await this.#deliver(next.step);
      if (!this.failing) {
        notify('saving', null);
        this.unsaved.shift();
        this.#merge();
      }
      this.onAnswer();
      if (this.failing) return;
    }
  }

  /** @param {import('./types.js').Step} step */
  async #deliver(step) {
    const [{ action, value }] = step.edits;
    if (action === 'undo' && this.unlogged.has(value ?? '')) return;
    try {
      const { saved, overwrites, state } = await api.save(this.recording, step);
      this.#accept(state);
      this.failing = false;
      if (!saved) this.unlogged.add(step.id);
      const [other] = overwrites.list;
      if (!saved && other) notify('refused', `1 label not saved: ${other.earlier.who} has just labelled that beat ${other.earlier.says}. Select it to overwrite that.`);
    } catch (error) {
      this.failing = !(error instanceof api.Refusal);
      if (this.failing) setTimeout(this.send, RETRY_MS);
      else this.unlogged.add(step.id);
      const what = this.failing ? `${plural(this.unsaved.length, 'label')} not saved yet: keep this tab open` : '1 label not saved';
      notify(this.failing ? 'saving' : 'refused', `${what}. ${messageOf(error)}`);
    }
  }

  /** @param {import('./types.js').State} state */
  #accept(state) {
    this.state = state;
    if (state.answers) {
      this.saved = state.answers;
      this.#merge();
    }
  }

  #merge() {
    this.labels = new Map();
    for (const answer of [...this.saved, ...this.unsaved]) {
      this.labels.delete(answer.sample);
      if (answer.label) this.labels.set(answer.sample, answer);
    }
  }
}
