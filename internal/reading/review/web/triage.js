// Which records the worklist shows, and in what order. A record's page goes by the same to find the next.

import { address } from './api.js';
import { count, duration, fixed, percent, REVIEWS, UNDEFINED, UNEXAMINED } from './format.js';
import { notify } from './notices.js';

/** @typedef {import('./types.js').WorkItem} Item */
/** @typedef {{title: string, key: Exclude<keyof Item, 'findings' | 'unexamined' | 'noSignal'>, figure?: (x: number) => string}} Column */
/** @typedef {{column: number, sign: number, search: string, review: string, finding: string, pause: string, af: string, current: string, passed: string[]}} View */

/** @type {Column[]} */
export const COLUMNS = [
  { title: 'Record', key: 'record' },
  { title: 'Review', key: 'status' },
  { title: 'Findings', key: 'priority' },
  { title: 'Longest pause', key: 'longestPause', figure: (seconds) => `${fixed(2, seconds)} s` },
  { title: 'AF burden', key: 'afPercent', figure: percent },
  { title: 'V burden', key: 'vPercent', figure: percent },
  { title: 'S burden', key: 'sPercent', figure: percent },
  { title: 'Duration', key: 'seconds', figure: duration },
  { title: 'Beats', key: 'beats', figure: count },
  { title: 'Remarks', key: 'note' },
];

/** @type {Record<string, [sign: string, name: string]>} In the order in which they need a reader. */
export const STATUSES = {
  changed: ['⚠', REVIEWS.changed], in_progress: ['◐', REVIEWS.in_progress], unreviewed: ['○', REVIEWS.unreviewed], signed: ['✓', REVIEWS.signed],
  failed: ['✕', 'Failed'], pending: ['…', 'Pending'], cancelled: ['–', 'Cancelled'],
};

/** @type {(item: Item) => string} */
export const statusOf = ({ status, review }) => (status === 'done' ? review : status);

/** @type {(item: Item) => boolean} */
const isUnsigned = (item) => item.status === 'done' && item.review !== 'signed';

/** @type {(item: Item, form?: 'title' | 'brief') => string} */
export function findingsOf({ status, unexamined, findings }, form = 'title') {
  if (status !== 'done') return '';
  return [...findings.map((finding) => finding[form]), ...(unexamined ? [UNEXAMINED] : [])].join('; ') || 'None';
}

/** @type {(column: Column) => boolean} Such a column sorts downward first. */
export const isNumeric = ({ key, figure }) => key === 'priority' || figure !== undefined;

/** @type {(item: Item, column: Column) => string} */
export function cell(item, { key, figure }) {
  if (key === 'status') return statusOf(item) === 'signed' ? `✓ Signed by ${item.signedBy}` : STATUSES[statusOf(item)]?.join(' ') ?? item.status;
  if (key === 'priority') return findingsOf(item, 'brief');
  if (!figure) return item[key];
  return item[key] === '' ? UNDEFINED : figure(Number(item[key]));
}

/** @type {(view: View) => (a: Item, b: Item) => number} Undefined figures come last either way. */
export function order({ column, sign }) {
  const { key } = COLUMNS[column];
  if (isNumeric(COLUMNS[column])) return (a, b) => Number(a[key] === '') - Number(b[key] === '') || sign * (Number(a[key]) - Number(b[key]));
  const [statuses, { compare }] = [Object.keys(STATUSES), new Intl.Collator('en', { numeric: true })];
  return key === 'status' ? (a, b) => sign * (statuses.indexOf(statusOf(a)) - statuses.indexOf(statusOf(b))) : (a, b) => sign * compare(a[key], b[key]);
}

/** @type {WeakMap<Item, string>} */
const searchTexts = new WeakMap();

/** @param {Item} item */
export function searchText(item) {
  const text = searchTexts.get(item) ?? `${item.record} ${cell(item, COLUMNS[1])} ${findingsOf(item)} ${findingsOf(item, 'brief')} ${item.note}`.toLowerCase();
  searchTexts.set(item, text);
  return text;
}

/** @type {(view: View) => (item: Item) => boolean} */
export function matching({ search, review, finding, pause, af }) {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const atLeast = (/** @type {string} */ figure, /** @type {string} */ least) => least === '' || (Number(figure) > 0 && Number(figure) >= Number(least));
  return (item) => {
    if (review && (review === 'unsigned' ? !isUnsigned(item) : statusOf(item) !== review)) return false;
    if (finding && !item.findings.some(({ title, urgent }) => (finding === 'urgent' ? urgent : title === finding))) return false;
    return atLeast(item.longestPause, pause) && atLeast(item.afPercent, af) && words.every((word) => searchText(item).includes(word));
  };
}

/** @returns {View} as the worklist was left in this tab, or else with the most urgent records first */
export function savedView() {
  return { column: 2, sign: -1, search: '', review: '', finding: '', pause: '', af: '', current: '', passed: [], ...JSON.parse(sessionStorage.getItem('triage') ?? '{}') };
}

/** @type {(item: Item, view: View) => void} */
export function openRecord({ record }, view) {
  sessionStorage.setItem('triage', JSON.stringify({ ...view, current: record }));
  location.assign(address('/', { record }));
}

/**
 * Opens the first unsigned record of the list that this tab has not passed over yet. It does not go by
 * the place of the present one, which changes as its findings are checked. A record without its signal cannot be opened.
 * @type {(items: Item[], after: string, view?: View) => void}
 */
export function openNextUnsigned(items, after, view = savedView()) {
  const shown = matching(view);
  const waiting = items.filter((item) => item.record !== after && isUnsigned(item) && !item.noSignal && shown(item)).sort(order(view));
  const passed = after ? [...view.passed, after] : [];
  const fresh = waiting.find(({ record }) => !passed.includes(record));
  const next = fresh ?? waiting.at(0);
  if (next) openRecord(next, { ...view, passed: fresh ? passed : [] });
  else notify('next', `No ${after ? 'other ' : ''}record ${items.some((item) => item.noSignal) ? 'with its signal ' : ''}${items.every(shown) ? '' : 'that the worklist’s filters show '}is waiting to be signed.`);
}
