// The keyboard, and the buttons and help that show it. A button with a
// data-key attribute presses that key.

import { address, recordName } from './api.js';
import { button, byId, element } from './dom.js';
import { badge, CLASSES, classOf, nameOf } from './symbols.js';

/** @typedef {import('./station.js').Station} Station */
/** @typedef {{keys: string[], shown: string, help: string, action: (key: string) => void, repeats?: boolean}} Binding */

const GAINS = [2.5, 5, 10, 20, 40];

/** @param {string} id */
const dialog = (id) => /** @type {HTMLDialogElement} */ (byId(id));

/** @param {string} id */
function showDialog(id) {
  dialog(id).showModal();
  dialog(id).focus(); // and not its first button, which Enter would press
}

/** @type {(station: Station, key: string, label: string | null) => void} */
const give = (station, key, label) => station.commands.addLabel(key, () => station.label(label));

/**
 * Letters are given as capitals, and work in either case. Those that change the
 * view lie away from the label keys, so that a slip of the finger is harmless.
 * @type {(station: Station) => Binding[]}
 */
function bindings(station) {
  const { strip } = station;
  /** @type {(command: (key: string) => unknown) => (key: string) => void} */
  const queued = (command) => (key) => station.run(() => command(key));
  return [
    { keys: Object.keys(CLASSES), shown: 'N S V F Q X', help: 'Label the selected beat, and move on', action: (key) => give(station, key, key) },
    { keys: ['Enter'], shown: 'Enter', help: 'Accept the suggestion', action: (key) => give(station, key, null) },
    { keys: ['L'], shown: 'L', help: 'Label with a finer MIT-BIH symbol', action: () => showDialog('symbols') },
    { keys: ['U', 'Backspace', 'Control+Z'], shown: 'U', help: 'Undo; also Backspace and Ctrl+Z', action: queued(() => station.undo()) },
    { keys: ['Delete'], shown: 'Delete', help: 'Withdraw the selected beat’s label', action: (key) => give(station, key, '') },
    { keys: [' '], shown: 'Space', help: 'Skip this question', action: queued(() => station.skip()) },
    { keys: ['C'], shown: 'C', help: 'Continue beyond the budget', action: queued(() => station.askMore()) },
    { keys: ['Escape'], shown: 'Esc', help: 'Back to the questions', action: queued(() => station.resume()) },
    { keys: ['ArrowUp', 'ArrowDown'], shown: '↑ ↓', help: 'Step through the cluster’s nearest, or farthest, members', repeats: true,
      action: queued((key) => station.stepMember(key === 'ArrowUp' ? 1 : -1)) },
    { keys: ['ArrowLeft', 'ArrowRight'], shown: '← →', help: 'Select the beat before or after', repeats: true,
      action: queued((key) => station.find('', key === 'ArrowLeft')) },
    { keys: ['Shift+ArrowLeft', 'Shift+ArrowRight'], shown: 'Shift ← →', help: 'Select the S, V or F beat before or after', repeats: true,
      action: queued((key) => station.find('SVF', key.endsWith('Left'))) },
    { keys: ['PageUp', 'PageDown'], shown: 'PgUp PgDn', help: 'Scroll ten seconds', repeats: true,
      action: queued((key) => station.scrollTo(strip.middle + (key === 'PageUp' ? -strip.length : strip.length))) },
    { keys: ['Home', 'End'], shown: 'Home End', help: 'Go to the start or the end', action: queued((key) => station.goTo(key === 'Home' ? 0 : station.record.samples)) },
    { keys: ['-', '+', '='], shown: '− +', help: 'Halve or double the gain',
      action: queued((key) => station.setDisplay({ gain: GAINS[GAINS.indexOf(strip.gain) + (key === '-' ? -1 : 1)] ?? strip.gain })) },
    { keys: ['H'], shown: 'H', help: 'Turn the strip’s high-pass filter off or on', action: queued(() => station.setDisplay({ raw: !strip.raw })) },
    { keys: ['O'], shown: 'O', help: 'Show the whole recording, or the cards', action: queued(() => station.toggle('overview')) },
    { keys: ['T'], shown: 'T', help: 'Give the strip the whole window, or not', action: queued(() => station.toggle('strip')) },
    { keys: ['P'], shown: 'P', help: 'Open the report', action: queued(() => leave(station, () => open(address('/report', { record: recordName ?? '' })))) },
    { keys: ['K'], shown: 'K', help: 'Go to the worklist', action: queued(() => leave(station, () => location.assign(address('/')))) },
    { keys: ['?'], shown: '?', help: 'Show these keys', action: () => showDialog('help') },
  ];
}

/** @type {(station: Station, go: () => unknown) => Promise<void>} Lets labels on their way arrive first. */
async function leave({ ledger }, go) {
  while (ledger.unsaved.length && !ledger.failing) await new Promise((resolve) => setTimeout(resolve, 20));
  go();
}

/** @param {KeyboardEvent} event */
function nameOfKey({ key, code, shiftKey, ctrlKey, metaKey }) {
  // A Greek or Cyrillic layout has no N, so there the key's place decides.
  if (key.length === 1 && key > '~' && code.startsWith('Key')) key = code.slice(3);
  const name = key.length === 1 ? key.toUpperCase() : `${shiftKey ? 'Shift+' : ''}${key}`;
  return `${ctrlKey || metaKey ? 'Control+' : ''}${name}`;
}

/** @param {Station} station */
export function bindKeys(station) {
  const all = bindings(station);
  const binding = (/** @type {string} */ key) => all.find(({ keys }) => keys.includes(key));
  const pickSymbol = (/** @type {string} */ symbol) => {
    dialog('symbols').close();
    give(station, symbol, symbol);
  };

  addEventListener('keydown', (event) => {
    const key = nameOfKey(event);
    // A closed dialog keeps the focus until the next frame, and its button would take a quick Enter.
    if (document.activeElement instanceof HTMLElement && document.activeElement.closest('dialog:not([open])')) document.activeElement.blur();
    const pressesButton = (key === 'Enter' || key === ' ') && document.activeElement instanceof HTMLButtonElement;
    if (event.altKey || pressesButton || dialog('help').open) return;
    if (dialog('symbols').open) {
      if (key.startsWith('Control+') || !classOf(event.key)) return;
      pickSymbol(event.key); // case matters here
    } else {
      const bound = binding(key);
      if (!bound) return;
      // A key held down must not label one beat after another.
      if (bound.repeats || !event.repeat) bound.action(key);
    }
    event.preventDefault();
  });

  byId('classes').append(...Object.keys(CLASSES).map((label) => {
    const key = button('class-key', () => give(station, label, label), badge(label), element('span', 'spare', nameOf(label)));
    return Object.assign(key, { title: nameOf(label) });
  }));
  for (const b of document.querySelectorAll('button')) {
    const { key } = b.dataset;
    if (key) b.onclick = () => binding(key)?.action(key);
  }
  byId('symbol-list').append(...Object.values(CLASSES).map((symbols) => element('div', '',
    ...Object.keys(symbols).map((symbol) => button('item', () => pickSymbol(symbol), badge(symbol), nameOf(symbol))))));
  byId('key-list').append(...all.flatMap(({ shown, help }) => [
    element('dt', '', ...shown.split(' ').map((key) => element('kbd', '', key))), element('dd', '', help),
  ]));
  for (const d of document.querySelectorAll('dialog')) d.onclick = (event) => event.target === d && d.close();
}
