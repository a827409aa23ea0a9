// Requests to the server, and the addresses of the pages.

const here = new URL(location.href);
let token = here.searchParams.get('token') ?? '';

/** The record that this page shows, or null on the worklist. */
export const recordName = here.searchParams.get('record');

// A restarted server has a new token. The tab in which its address is opened
// passes that on, so that older tabs can save the labels they still hold.
const tabs = new BroadcastChannel('token');
tabs.onmessage = (/** @type {MessageEvent} */ event) => {
  token = String(event.data);
  here.searchParams.set('token', token);
  history.replaceState(null, '', here);
};
tabs.postMessage(token);

/** A Refusal is an answer that asking again will not change. */
export class Refusal extends Error {}

/**
 * @param {string} path
 * @param {Record<string, string | number | boolean>} [parameters]
 */
export function address(path, parameters = {}) {
  const query = new URLSearchParams({ token });
  for (const [name, value] of Object.entries(parameters)) query.set(name, String(value));
  return `${path}?${query}`;
}

/**
 * @param {string} route
 * @param {Record<string, string | number | boolean>} [parameters]
 * @param {RequestInit} [options]
 */
async function call(route, parameters = {}, options = {}) {
  const response = await fetch(address(`/api/${route}`, { record: recordName ?? '', ...parameters }), options).catch(() => {
    throw new Error('The server does not answer. If it has stopped, run “keybeat review” again and open its address in a new tab.');
  });
  if (!response.ok) throw new (response.status === 400 ? Refusal : Error)((await response.text()).trim());
  return response.json();
}

/** @param {{leads: unknown[]}} wave has its leads decoded in place */
function decode(wave) {
  wave.leads = wave.leads.map((lead) => new Float32Array(bytesOf(String(lead)).buffer));
}

/** @param {string} base64 */
function bytesOf(base64) {
  const { fromBase64 } = /** @type {{fromBase64?: (text: string) => Uint8Array}} */ (Uint8Array);
  if (fromBase64) return fromBase64(base64); // browsers from 2025 on
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** @type {() => Promise<import('./types.js').Worklist>} */
export const worklist = () => call('worklist');

/** @type {() => Promise<import('./types.js').Description>} */
export const describe = () => call('record');

/** @type {(known: number, fresh: boolean) => Promise<import('./types.js').State>} */
export const state = (known, fresh) => call('state', { known, fresh });

/** @type {(recording: string, step: import('./types.js').Step) => Promise<import('./types.js').Receipt>} */
export function save(recording, step) {
  const body = JSON.stringify(step);
  return call('edits', { recording }, { method: 'POST', body, keepalive: body.length < 10000 }); // a browser keeps only small ones alive
}

/** @type {(recording: string, form: {who: string, conclusion: string, digest: string, force: boolean}) => Promise<import('./types.js').State>} */
export const sign = (recording, form) => call('signature', { recording }, { method: 'POST', body: JSON.stringify(form) });

/** @type {(n: number, open: number[]) => Promise<import('./types.js').Card[]>} */
export async function questions(n, open) {
  const cards = await call('questions', { n, open: open.join(' ') });
  for (const card of cards) decode(card.strip.wave);
  return cards;
}

/** @type {(sample: number) => Promise<import('./types.js').Cluster>} */
export async function cluster(sample) {
  const answer = await call('cluster', { sample });
  answer.overlay.forEach(decode);
  return answer;
}

/** @type {(start: number, end: number, raw: boolean) => Promise<import('./types.js').Strip>} */
export async function strip(start, end, raw) {
  const answer = await call('strip', { start, end, raw });
  decode(answer.wave);
  return answer;
}

/** @type {(from: number, classes: string, back: boolean) => Promise<number | null>} */
export const find = (from, classes, back) => call('find', { from, classes, back });

/** @type {() => Promise<import('./types.js').Overview>} */
export const overview = () => call('overview');

/** @type {() => Promise<import('./types.js').Family[]>} */
export const families = () => call('families');

/** @type {(group: {family: number | string, class: string, sort: string}) => Promise<number[]>} */
export const members = (group) => call('members', group);

/** @type {(samples: number[], lead: number) => Promise<import('./types.js').Tile[]>} */
export async function beats(samples, lead) {
  const tiles = await call('beats', { samples: samples.join(' '), lead });
  for (const tile of tiles) decode(tile.wave);
  return tiles;
}

/** @type {(page: {start: number, length: number, rows: number, columns: number, lead: number}) => Promise<import('./types.js').Disclosure>} */
export async function disclosure(page) {
  const answer = await call('disclosure', page);
  return { ...answer, columns: bytesOf(answer.columns) };
}

/** @type {() => Promise<import('./types.js').Group[]>} */
export const checklist = () => call('checklist');

/** @type {() => Promise<import('./types.js').Signing>} */
export const signing = () => call('signing');
