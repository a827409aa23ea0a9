// The expert's labels: those that the server has on disk, and those on their way.

import * as api from './api.js';
import { oneAtATime } from './dom.js';
import { plural } from './format.js';
import { messageOf, notify } from './notices.js';

/** @typedef {import('./types.js').Answer} Answer */

const RETRY_MS = 1000;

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
    /** @type {import('./types.js').Change[]} In the order given. A change leaves only when the server has answered. */
    this.unsaved = [];
    /** @type {Map<number, Answer>} The saved labels with the unsaved laid over them, oldest first. */
    this.labels = new Map();
    this.failing = false;
    this.send = oneAtATime(() => this.#send());
    this.#merge();
    addEventListener('beforeunload', (event) => {
      if (this.unsaved.length) event.preventDefault();
    });
  }

  /** @param {number} sample returns '' if the expert has given this beat no label */
  labelOf(sample) {
    return this.labels.get(sample)?.label ?? '';
  }

  /** @param {number} sample */
  isSaved(sample) {
    return !this.unsaved.some((change) => change.sample === sample);
  }

  /**
   * @param {number} sample
   * @param {string} label '' withdraws the label
   */
  give(sample, label) {
    this.unsaved.push({ sample, label });
    this.#merge();
    this.send();
  }

  /** Takes in the labels of other tabs and processes. */
  async poll() {
    const known = this.state;
    const state = await api.state(known.revision);
    if (this.state === known) this.#accept(state); // or else a save has overtaken it
    this.onAnswer();
  }

  async #send() {
    const batch = [...this.unsaved];
    if (!batch.length) return;
    try {
      this.#accept(await api.save(this.recording, batch));
      this.failing = false;
    } catch (error) {
      this.failing = !(error instanceof api.Refusal);
      if (this.failing) setTimeout(this.send, RETRY_MS);
      notify(this.failing ? 'saving' : 'refused', `${plural(batch.length, 'label')} not saved${this.failing ? ' yet: keep this tab open' : ''}. ${messageOf(error)}`);
    }
    if (!this.failing) {
      notify('saving', null);
      this.unsaved.splice(0, batch.length);
      this.#merge();
    }
    this.onAnswer();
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
