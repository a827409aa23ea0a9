// The keyboard, and the buttons and help that show it. A button with a
// data-key attribute presses that key.

import { address, recordName, worklist } from './api.js';
import { askTime, dialog, showDialog } from './dialogs.js';
import { button, byId, element, kbd } from './dom.js';
import { askLeads } from './leads.js';
import { badge, CLASSES, classOf, nameOf } from './symbols.js';
import { openNextUnsigned } from './triage.js';

/** @typedef {import('./station.js').Station} Station */
/** @typedef {{keys: string[], shown: string, help: string, action: (key: string) => void, repeats?: boolean}} Binding */

const GAINS = [2.5, 5, 10, 20, 40];
const SPEEDS = [25, 50, 12.5];
/** @type {Record<string, string>} */
const STAGES = { 1: 'cards', 2: 'families', 3: 'findings', 4: 'sign' };
/** @type {Record<string, string>} */
const VIEWS = { O: 'overview', D: 'disclosure', T: 'strip' };

/** @type {(station: Station, key: string) => (() => unknown) | undefined} What a key does in the present view, if that is its own. */
const inPane = (station, key) => station.panes[station.pane]?.command(key);

/** @type {(station: Station, key: string, label: string | null) => void} */
function give(station, key, label) {
  if (label === null && inPane(station, key)) { // it labels nothing there, and so need not be guarded
    station.run(() => inPane(station, key)?.());
    return;
  }
  station.commands.addLabel(key, async () => {
    const own = label === null ? inPane(station, key) : undefined;
    await own?.();
    return Boolean(own) || station.labeller.label(label);
  });
}

/**
 * Letters are given as capitals, and work in either case. Those that change the
 * view lie away from the label keys, so that a slip of the finger is harmless.
 * @type {(station: Station) => Record<string, Binding[]>}
 */
function bindings(station) {
  const { strip, editor, calipers } = station;
  /** @type {(command?: (key: string) => unknown) => (key: string) => void} */
  const queued = (command) => (key) => station.run(() => (inPane(station, key) ?? (() => command?.(key)))());
  return {
    Labelling: [
      { keys: Object.keys(CLASSES), shown: 'N S V F Q X', help: 'Label the selected beat, beats or span', action: (key) => give(station, key, key) },
      { keys: ['Enter'], shown: 'Enter', help: 'Accept the suggestion; open a family', action: (key) => give(station, key, null) },
      { keys: ['L'], shown: 'L', help: 'Label with a finer MIT-BIH symbol', action: () => showDialog('symbols') },
      { keys: ['Delete'], shown: 'Delete', help: 'Withdraw the selected beat’s label', action: (key) => give(station, key, '') },
      { keys: [' '], shown: 'Space', help: 'Skip this question; the next finding', action: queued(() => station.skip()) },
      { keys: ['C'], shown: 'C', help: 'Ten more questions; confirm all of a finding', action: queued(() => station.askMore()) },
      { keys: ['U', 'Backspace', 'Control+Z'], shown: 'U', help: 'Undo; also Backspace and Ctrl+Z', action: queued(() => station.labeller.undo()) },
    ],
    'Editing and checking': [
      { keys: ['A'], shown: 'A', help: 'Add a beat where the strip was clicked', action: queued(() => editor.add()) },
      { keys: ['E'], shown: 'E', help: 'Erase the selected beat: it is none', action: queued(() => editor.remove()) },
      { keys: ['W'], shown: 'W', help: 'Move the nearest beat to where the strip was clicked', action: queued(() => editor.move()) },
      { keys: ['M'], shown: 'M', help: 'Mark the span that Shift and a drag or a click selected', action: () => editor.mark() },
      { keys: ['Control+A'], shown: 'Ctrl+A', help: 'Select the whole grid, or the finding’s span', action: queued() },
      { keys: ['Y', 'R'], shown: 'Y R', help: 'Confirm or reject the finding', action: queued() },
      { keys: ['I'], shown: 'I', help: 'Insert a note in the report', action: () => editor.note() },
      { keys: ['Control+Enter'], shown: 'Ctrl+Enter', help: 'Sign, under Sign', action: queued() },
    ],
    Moving: [
      { keys: ['ArrowLeft', 'ArrowRight'], shown: '← →', help: 'Select the beat before or after', repeats: true,
        action: queued((key) => station.find('', key === 'ArrowLeft')) },
      { keys: ['Shift+ArrowLeft', 'Shift+ArrowRight'], shown: 'Shift ← →', help: 'The S, V or F beat before or after', repeats: true,
        action: queued((key) => station.find('SVF', key.endsWith('Left'))) },
      { keys: ['ArrowUp', 'ArrowDown'], shown: '↑ ↓', help: 'The beats most, or least, like this one', repeats: true,
        action: queued((key) => station.stepMember(key === 'ArrowUp' ? 1 : -1)) },
      { keys: ['ArrowUp', 'ArrowDown', 'PageUp', 'PageDown', 'Home', 'End'].map((key) => `Shift+${key}`), shown: 'Shift', help: 'In the grid, select while moving', repeats: true, action: queued() },
      { keys: ['PageUp', 'PageDown'], shown: 'PgUp PgDn', help: 'Turn a screen back or on', repeats: true, action: queued((key) => station.turn(key === 'PageUp' ? -1 : 1)) },
      { keys: ['Home', 'End'], shown: 'Home End', help: 'Go to the start or the end', action: queued((key) => station.goTo(key === 'Home' ? 0 : station.record.samples)) },
      { keys: ['G'], shown: 'G', help: 'Go to a clock time', action: () => askTime(station) },
      { keys: ['K', '>'], shown: 'K >', help: 'The worklist; the next unsigned record', action: queued(async (key) => {
        await station.ledger.settled();
        return key === 'K' ? location.assign(address('/')) : openNextUnsigned((await worklist()).rows, recordName ?? '');
      }) },
    ],
    Viewing: [
      { keys: Object.keys(STAGES), shown: '1 2 3 4', help: 'Questions, families, findings, sign', action: queued((key) => station.open(STAGES[key])) },
      { keys: Object.keys(VIEWS), shown: 'O D T', help: 'Overview, full disclosure, tall strip', action: queued((key) => station.toggle(VIEWS[key])) },
      { keys: ['Escape'], shown: 'Esc', help: 'Drop the span or the calipers; go back', action: queued(() => station.escape()) },
      { keys: ['Z'], shown: 'Z', help: 'Calipers', action: queued(() => {
        calipers.set(!calipers.on);
        station.drawAll();
      }) },
      { keys: ['-', '+', '='], shown: '− +', help: 'Halve or double the gain',
        action: queued((key) => station.setDisplay({ fits: false, gain: GAINS[GAINS.indexOf(strip.drawnGain) + (key === '-' ? -1 : 1)] ?? strip.drawnGain })) },
      { keys: ['J'], shown: 'J', help: 'Sweep speed: 25, 50 or 12.5 mm/s', action: queued(() => station.setDisplay({ speed: SPEEDS[(SPEEDS.indexOf(strip.speed) + 1) % SPEEDS.length] })) },
      { keys: ['H'], shown: 'H', help: 'Turn the strip’s high-pass filter off or on', action: queued(() => station.setDisplay({ raw: !strip.raw })) },
      { keys: ['P'], shown: 'P', help: 'Open the report', action: queued(() => station.ledger.settled().then(() => open(address('/report', { record: recordName ?? '' })))) },
      { keys: ['?'], shown: '?', help: 'Show these keys', action: () => showDialog('help') },
    ],
  };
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
  const topics = bindings(station);
  const all = Object.values(topics).flat();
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
    const typing = document.activeElement?.matches('input, textarea');
    if (event.altKey || pressesButton || typing || document.querySelector('dialog[open]:not(#symbols)')) return;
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
  byId('key-list').append(...Object.entries(topics).map(([topic, list]) => element('section', '', element('h3', '', topic),
    element('dl', '', ...list.flatMap(({ shown, help }) => [element('dt', '', ...shown.split(' ').map(kbd)), element('dd', '', help)])))));
  byId('choose-leads').hidden = station.record.leads.length < 2;
  byId('choose-leads').onclick = () => askLeads(station);
  for (const [id, way] of Object.entries({ earlier: -1, later: 1 })) byId(id).onclick = () => station.run(() => station.turn(way));
  for (const d of document.querySelectorAll('dialog')) d.addEventListener('click', (event) => event.target === d && d.close());
}
