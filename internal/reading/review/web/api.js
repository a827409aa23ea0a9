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
  wave.leads = wave.leads.map((lead) => floats(String(lead)));
}

/** @param {string} base64 */
function floats(base64) {
  const { fromBase64 } = /** @type {{fromBase64?: (text: string) => Uint8Array}} */ (Uint8Array);
  if (fromBase64) return new Float32Array(fromBase64(base64).buffer); // browsers from 2025 on
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Float32Array(bytes.buffer);
}

/** @type {() => Promise<import('./types.js').Worklist>} */
export const worklist = () => call('worklist');

/** @type {() => Promise<import('./types.js').Description>} */
export const describe = () => call('record');

/** @type {(known: number) => Promise<import('./types.js').State>} */
export const state = (known) => call('state', { known });

/** @type {(recording: string, changes: import('./types.js').Change[]) => Promise<import('./types.js').State>} */
export const save = (recording, changes) => call('labels', { recording }, { method: 'POST', body: JSON.stringify(changes), keepalive: true });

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
