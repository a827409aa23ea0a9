// The last step: the notes, the conclusion and the signature, beside all that readers have done.

import * as api from './api.js';
import { askChoice } from './dialogs.js';
import { button, byId, element, kbd, setText } from './dom.js';
import { count, moment, plural } from './format.js';
import { messageOf, notify } from './notices.js';

/** @typedef {import('./types.js').Signing} Signing */

export class SignPane {
  /** @param {import('./station.js').Station} station */
  constructor(station) {
    this.station = station;
    /** @type {Signing | undefined} */
    this.signing = undefined;
    this.conclusion = /** @type {HTMLTextAreaElement} */ (byId('conclusion'));
    this.name = /** @type {HTMLInputElement} */ (byId('signer'));
    this.name.value = localStorage.getItem(`signer ${station.record.reviewer}`) ?? station.record.reviewer;
    // A conclusion is not in the log until it is signed, and must outlast a reload.
    this.draft = `conclusion ${station.record.recording}`;
    this.conclusion.oninput = () => sessionStorage.setItem(this.draft, this.conclusion.value);
    byId('sign-now').onclick = () => station.run(() => this.#sign());
    for (const field of [this.conclusion, this.name]) {
      /** @type {HTMLElement} */ (field).onkeydown = (event) => {
        const signs = event.key === 'Enter' && (event.ctrlKey || event.metaKey);
        if (!signs && event.key !== 'Escape') return;
        event.stopPropagation();
        field.blur();
        if (signs) station.run(() => this.#sign());
      };
    }
  }

  async show() {
    this.station.deselect(); // so that a letter typed beside the conclusion labels no beat
    if (this.station.overview?.status !== 'signed') this.conclusion.focus();
    await this.station.ledger.settled();
    await this.station.ledger.poll(true);
    await this.refresh();
  }

  async refresh() {
    const signing = await api.signing();
    this.signing = signing;
    const conclusion = sessionStorage.getItem(this.draft) ?? signing.signature?.conclusion ?? '';
    if (this.conclusion.value !== conclusion) this.conclusion.value = conclusion;
    this.#drawState(signing);
    this.#drawLists(signing);
  }

  /** @param {Signing} signing */
  #drawState({ signature, unchecked, digest }) {
    const { station } = this;
    const titles = (/** @type {boolean} */ urgent) => unchecked.filter((finding) => finding.urgent === urgent).map(({ title }) => title).join('; ');
    const line = (/** @type {string} */ className, /** @type {string} */ text, /** @type {string} */ pane, /** @type {string} */ key) => element('p', className,
      element('span', '', text), button('', () => station.run(() => station.open(pane)), kbd(key), 'Go there'));
    const signed = signature && `${signature.who} on ${moment(signature.time)}`;
    const left = station.deck.exhausted ? 0 : station.deck.room;
    byId('sign-state').replaceChildren(
      !signature ? '' : element('p', signature.changed_since ? 'basis' : 'basis signed',
        signature.changed_since ? `Changed since it was signed by ${signed}. Sign it again.` : `✓ Reviewed and signed by ${signed}`),
      titles(true) ? line('urgent', `Urgent, and not checked: ${titles(true)}.`, 'findings', '3') : '',
      titles(false) ? line('', `Not checked: ${titles(false)}.`, 'findings', '3') : '',
      unchecked.length ? '' : element('p', 'saved', '✓ All findings and extremes are checked.'),
      left > 0 && (!signature || signature.changed_since) ? line('', `${plural(left, 'question')} not answered.`, 'cards', '1') : '');
    setText('digest', `Digest of this reading: ${digest.slice(0, 16)}…`);
    byId('digest').title = digest;
  }

  /** @param {Signing} signing */
  #drawLists({ notes, disagreements, history, steps }) {
    const { station, station: { clock, editor } } = this;
    /** @type {(sample: number | null, text: string, by: string, action?: HTMLElement, last?: number) => HTMLElement} */
    const row = (sample, text, by, action, last = sample ?? 0) => element('div', 'entry',
      sample === null ? element('span', '') : button('quiet link', () => station.run(() => station.pointOut({ first: sample, last })), clock.time(sample)),
      element('p', '', text, element('span', 'muted', by && ` · ${by}`)), action ?? '');
    const more = (/** @type {number} */ n) => (n > 0 ? element('p', 'muted', `and ${count(n)} more`) : '');
    const act = (/** @type {string} */ text, /** @type {() => unknown} */ command) => button('quiet link', () => station.run(command), text);

    byId('note-list').replaceChildren(...notes.map((note) => row(note.first, note.text, note.who, act('Remove', () => editor.submit([editor.over('remove_note', note, note.text)])), note.last)),
      notes.length ? '' : element('p', 'muted', 'None. In any view, I adds a note with its strip.'));
    byId('disagreements').hidden = !disagreements.total;
    byId('disagreement-list').replaceChildren(...disagreements.list.map(({ sample, earlier, later }) => row(sample, `${earlier.who}: ${earlier.says}. ${later.who}: ${later.says}.`, '')),
      more(disagreements.total - disagreements.list.length));
    byId('history').replaceChildren(...history.map((step) => row(step.sample, step.says, `${step.who}, ${moment(step.time)}`, act('Undo', () => this.#undo(step)))),
      more(steps - history.length), steps ? '' : element('p', 'muted', 'Nothing yet.'));
  }

  /** @param {Signing['history'][0]} step */
  async #undo({ id, who, says }) {
    const choices = [{ key: 'O', text: 'Undo it. The log keeps both', value: true }, { key: 'K', text: 'Keep it', value: false }];
    if (who === this.station.record.reviewer || (await askChoice('This step is another reader’s', [`${who}: ${says}`], choices))) await this.station.editor.undo(id);
  }

  async #sign() {
    const { signing, station, station: { ledger, record } } = this;
    if (!signing) return;
    const urgent = signing.unchecked.filter((finding) => finding.urgent).map(({ title }) => title);
    const choices = [{ key: '3', text: 'Check them first', value: 'findings' }, { key: 'O', text: 'Sign without. The report will say so', value: 'force' }];
    const choice = urgent.length ? await askChoice('Urgent findings are not checked', [urgent.join('; ')], choices) : 'sign';
    if (choice === 'findings') await station.open(choice);
    if (!choice || choice === 'findings') return;
    try {
      await ledger.settled();
      await api.sign(record.recording, { who: this.name.value.trim(), conclusion: this.conclusion.value, digest: signing.digest, force: choice === 'force' });
      localStorage.setItem(`signer ${record.reviewer}`, this.name.value.trim());
      sessionStorage.removeItem(this.draft);
      notify('edit', null);
      setText('done', '✓ Signed. P opens the report, and > the next unsigned record.');
    } catch (error) {
      notify('edit', `Not signed: ${messageOf(error)}`);
    }
    await ledger.poll(true);
    await station.following;
  }

  /** @param {string} key */
  command(key) {
    return { Enter: () => this.conclusion.focus(), 'Control+Enter': () => this.#sign() }[key];
  }
}
