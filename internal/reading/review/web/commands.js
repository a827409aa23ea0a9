// Keys and clicks take effect one after another, in the order given, however
// fast they come.

import { byId } from './dom.js';
import { notify, notifyFailure } from './notices.js';

/**
 * A label typed behind a command that then takes longer than this was typed at
 * an old screen, and perhaps more than once in impatience.
 */
const STALL_MS = 1000;

export class Commands {
  constructor() {
    /** @type {Promise<void>} */
    this.tail = Promise.resolve();
    /** Counts the commands that failed or stalled. */
    this.stalls = 0;
    /** When the command that is running was given. */
    this.givenAt = 0;
    /** @type {string[]} */
    this.unapplied = [];
  }

  /** @param {() => unknown} command may return a promise, and may change the selected beat */
  add(command) {
    const givenAt = performance.now();
    this.tail = this.tail.then(async () => {
      const started = performance.now();
      this.givenAt = givenAt;
      byId('station').dataset.busy = '';
      try {
        await command();
        if (performance.now() - started > STALL_MS) this.stalls++;
      } catch (error) {
        this.stalls++;
        notifyFailure(error);
      }
      delete byId('station').dataset.busy;
    });
  }

  /**
   * A key that has no beat to go to is never kept for a later one, which the
   * expert has not seen. The page names it instead.
   * @param {string} key
   * @param {() => Promise<boolean>} apply returns false if there is no beat on the screen
   */
  addLabel(key, apply) {
    const { stalls } = this;
    this.tail = this.tail.then(async () => {
      const applied = stalls === this.stalls && (await apply());
      this.unapplied = applied ? [] : [...this.unapplied, key];
      if (!applied) notify('keys', `Not applied, as no beat was on the screen to take it: ${this.unapplied.join(' ')}`);
    }).catch(notifyFailure);
  }
}
