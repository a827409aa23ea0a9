// The dialogs that ask for something: a text, a kind of mark, the leads, or leave to overwrite.

import { button, byId, element, kbd, setText } from './dom.js';
import { count, moment } from './format.js';

/** @typedef {import('./station.js').Station} Station */

/** @param {string} id */
export const dialog = (id) => /** @type {HTMLDialogElement} */ (byId(id));

/** @param {string} id */
export function showDialog(id) {
  dialog(id).showModal();
  dialog(id).focus(); // and not its first button, which Enter would press
}

/**
 * Asks for a text. Enter gives it to take, which returns why it will not do, or ''.
 * @type {(title: string, hint: string, take: (text: string) => string, draft?: string) => void}
 */
export function askText(title, hint, take, draft = '') {
  const input = /** @type {HTMLTextAreaElement} */ (byId('ask-text'));
  const submit = () => {
    const fault = take(input.value);
    if (fault) setText('ask-hint', `⚠ ${fault}`);
    else dialog('ask').close();
  };
  setText('ask-title', title);
  setText('ask-hint', hint);
  byId('ask-ok').onclick = submit;
  input.value = draft;
  input.onkeydown = (event) => {
    if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    event.stopPropagation(); // or it would go on to accept a suggestion
    submit();
  };
  dialog('ask').showModal();
  input.focus();
}

/**
 * Shows buttons, each of which a key presses too. Resolves to the value of the one pressed, or to undefined.
 * @template T
 * @param {string} title
 * @param {(Node | string)[]} intro
 * @param {{key: string, text: string, value: T}[]} choices
 * @returns {Promise<T | undefined>}
 */
export function askChoice(title, intro, choices) {
  const d = dialog('choose');
  return new Promise((resolve) => {
    const pick = (/** @type {T | undefined} */ value) => {
      resolve(value);
      d.close();
    };
    setText('choose-title', title);
    byId('choose-intro').replaceChildren(...intro);
    byId('choices').replaceChildren(...choices.map(({ key, text, value }) => button('item', () => pick(value), kbd(key), text)));
    d.onkeydown = (event) => {
      const choice = choices.find(({ key }) => key === event.key.toUpperCase());
      if (!choice || event.repeat || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      event.stopPropagation();
      pick(choice.value);
    };
    // The event of the last dialog's closing may come after this one has opened.
    d.onclose = () => d.open || resolve(undefined);
    showDialog('choose');
  });
}

/** @type {(station: Station, overwrites: import('./types.js').Disagreements) => Promise<boolean>} */
export async function askOverwrite({ clock }, { total, list }) {
  const rows = list.slice(0, 8).map(({ sample, earlier, later }) => element('p', '',
    element('span', 'muted', `${clock.time(sample)}  `), element('b', '', earlier.who), ` said `, element('b', '', earlier.says),
    earlier.time ? ` on ${moment(earlier.time)}` : '', `; you say `, element('b', '', later.says)));
  const more = total > rows.length ? element('p', 'muted', `and ${count(total - rows.length)} more`) : '';
  const choices = [{ key: 'O', text: 'Overwrite. The log keeps both, and Undo brings theirs back', value: true }, { key: 'K', text: 'Keep theirs', value: false }];
  return Boolean(await askChoice('Another reader disagrees', [...rows, more], choices));
}

/** @param {Station} station */
export function askTime(station) {
  const { clock, record, strip } = station;
  const range = `This recording runs from ${clock.time(0)} to ${clock.time(record.samples)}.`;
  askText('Go to a time', `${range} Type hours and minutes, and seconds if you like.`, (text) => {
    const sample = clock.parse(text, strip.middle);
    if (sample !== undefined) station.run(() => station.goTo(sample));
    return sample === undefined ? `That is no time in the recording. ${range}` : '';
  });
}
