// The messages that float over the top of the page, one a topic.

import { button, byId, element } from './dom.js';

/** @type {Map<string, {text: string, row: HTMLElement}>} */
const shown = new Map();

/**
 * @param {string} topic
 * @param {string | null} text replaces the topic's message; null removes it
 */
export function notify(topic, text) {
  if ((shown.get(topic)?.text ?? null) === text) return;
  shown.get(topic)?.row.remove();
  shown.delete(topic);
  if (text === null) return;
  /** @type {HTMLElement} */
  const row = element('p', 'notice', element('b', '', '⚠'), element('span', '', text), button('quiet', () => row.remove(), 'Dismiss'));
  row.dataset.topic = topic;
  shown.set(topic, { text, row });
  byId('notices').append(row);
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** @param {unknown} error from a request whose failure loses nothing */
export function notifyFailure(error) {
  notify('server', messageOf(error));
}
