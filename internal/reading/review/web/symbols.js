// The AAMI classes and the MIT-BIH symbols in each, as in pkg/ecg.

import { element } from './dom.js';

/** @type {Record<string, Record<string, string>>} The first symbol of a class is the class itself. */
export const CLASSES = {
  N: {
    N: 'Normal', L: 'Left bundle branch block', R: 'Right bundle branch block', B: 'Bundle branch block',
    j: 'Junctional escape', e: 'Atrial escape', n: 'Supraventricular escape',
  },
  S: { S: 'Supraventricular', A: 'Atrial premature', a: 'Aberrated atrial premature', J: 'Junctional premature' },
  V: { V: 'Ventricular', r: 'R-on-T ventricular', E: 'Ventricular escape' },
  F: { F: 'Fusion' },
  Q: { Q: 'Paced or unknown', '/': 'Paced', f: 'Fusion of paced and normal', '?': 'Not classified' },
  X: { X: 'Artefact' },
};

/** @param {string} label returns '' if this is no label */
export function classOf(label) {
  return Object.keys(CLASSES).find((c) => Object.hasOwn(CLASSES[c], label)) ?? '';
}

/** @param {string} label */
export function nameOf(label) {
  return CLASSES[classOf(label)]?.[label] ?? 'Not labelled';
}

/** @param {string} label shown as its letter, so that colour is only a second cue */
export function badge(label) {
  const b = element('span', `badge ${classOf(label)}`, label || '•');
  b.title = nameOf(label);
  return b;
}

/** @type {Record<string, string>} The colour of each kind of episode that is shown as a band. */
export const RHYTHM_INKS = { af: 'S', atrial_flutter: 'S', s_run: 'S', vf: 'V', v_run: 'V', pause: 'pause', av_block: 'F', paced: 'Q', unreadable: 'X' };
