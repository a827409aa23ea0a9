// The record's figures, the labels given, and whether they are saved.

import { button, byId, element, setText } from './dom.js';
import { count, duration, percent, plural, REVIEWS, UNDEFINED, UNEXAMINED } from './format.js';
import { badge, nameOf } from './symbols.js';

/** @typedef {import('./station.js').Station} Station */

const LISTED_LABELS = 200;
const HOUR = new Intl.DateTimeFormat('en-GB', { timeStyle: 'short' });
const DATE = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short' });
const MOMENT = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'medium' });

/** @type {(name: Node | string, value: string, note?: string) => HTMLElement} */
function figure(name, value, note = '') {
  return element('div', 'figure-row', element('span', 'grow', name), element('b', '', value), element('span', 'muted', note));
}

/** @param {import('./types.js').Description} record */
export function drawFacts(record) {
  const start = [record.date, record.clock === null ? '' : new Date(record.clock * 1000).toISOString().slice(11, 19)].join(' ').trim();
  setText('facts', [
    start && `Start ${start}`, duration(record.samples / record.hz), plural(record.leads.length, 'lead'),
    `${Number(record.hz.toFixed(2))} Hz`, record.clock === null && 'times are elapsed',
  ].filter(Boolean).join(' · '));
  setText('reviewer', record.reviewer);
  byId('warnings').replaceChildren(...record.warnings.map((warning) => element('p', '', `⚠ ${warning}`)));
}

/** @param {import('./types.js').Overview} overview */
function basis({ status, signature, source, given, relabelled }) {
  const review = signature?.changed_since ? 'changed' : status;
  const work = [given && `from ${plural(given, 'label')}`, relabelled && `${count(relabelled)} corrected`].filter(Boolean).join(', ');
  const detail = review === 'signed' ? `by ${signature?.who}` : work || (source === 'none' ? 'Not labelled' : 'Suggested classes');
  return element('p', `basis ${review}`, REVIEWS[review], element('span', '', detail));
}

/** @param {import('./types.js').Overview} overview */
export function drawFigures(overview) {
  const { headline: h, errorsLeft, findings, unexamined, afPercent, unchecked } = overview;
  const bpm = (/** @type {number | null} */ rate) => (rate === null ? UNDEFINED : `${count(rate)} bpm`);
  setText('unchecked', unchecked ? count(unchecked) : '');
  byId('figures').dataset.spread = String(overview.spread);
  byId('figures').replaceChildren(
    basis(overview),
    figure('Beats', count(h.beats)),
    ...[...'NSVFQX'].map((label) => {
      const n = h[label === 'X' ? 'artefacts' : `${label.toLowerCase()}_beats`];
      const share = n === null || label === 'X' ? '' : percent((100 * n) / Number(h.beats));
      return figure(element('span', '', badge(label), ` ${nameOf(label)}`), count(n), share);
    }),
    figure('Est. wrong classes', count(errorsLeft), errorsLeft === null ? '' : percent((100 * errorsLeft) / Number(h.beats))),
    element('hr', ''),
    figure('Mean rate', bpm(h.mean_bpm)),
    figure('Lowest – highest', `${count(h.min_bpm)} – ${count(h.max_bpm)}`),
    figure('Pauses of 2 s or more', count(h.pauses)),
    figure('AF burden', percent(afPercent)),
    figure('Analysable', percent(h.analysable_pct)),
    findings.length ? element('p', 'findings', ...findings.map(({ title, urgent, checked }) => element('span', urgent ? 'urgent' : '', `${checked ? '✓ ' : ''}${title}`))) : '',
    unexamined ? element('p', 'findings', element('span', '', UNEXAMINED)) : '',
  );
}

/** @param {Station} station */
export function drawProgress({ ledger, deck }) {
  const { unsaved: { length: unsaved }, labels: { size: given }, failing } = ledger;
  setText('saving', unsaved ? (failing ? `⚠ ${count(unsaved)} not saved` : 'Saving…') : given ? '✓ All labels saved' : '');
  byId('saving').className = unsaved ? (failing ? 'failing' : 'muted') : 'saved';
  setText('given', given > deck.limit ? `${count(given)} labelled` : `${count(given)} of ${count(deck.limit)} labelled`);
  const bar = /** @type {HTMLProgressElement} */ (byId('progress'));
  if (bar.max !== deck.limit || bar.value !== given) Object.assign(bar, { max: deck.limit, value: given });
}

/** @type {unknown} The labels on view; the ledger makes a new map for each change. */
let listed;

/** @param {Station} station */
export function drawLabels(station) {
  const { ledger, clock } = station;
  if (listed === ledger.labels) return;
  listed = ledger.labels;
  const brief = (/** @type {Date} */ date) => (date.toDateString() === new Date().toDateString() ? HOUR : DATE).format(date);
  byId('labels').replaceChildren(...[...ledger.labels.values()].slice(-LISTED_LABELS).reverse().map(({ sample, label, who, time }) => {
    const saved = ledger.isSaved(sample);
    const row = button('item', () => station.run(() => station.inspect(sample)),
      badge(label), element('span', '', clock.time(sample)), element('span', 'grow muted', time ? `${who}, ${brief(new Date(time))}` : ''), element('span', saved ? 'saved' : 'muted', saved ? '✓' : '…'));
    row.title = `${nameOf(label)}${time ? `, by ${who} on ${MOMENT.format(new Date(time))}` : ''}`;
    row.dataset.sample = String(sample);
    row.tabIndex = -1;
    return row;
  }));
}
