// Light and dark, and the colours of base.css for drawing on canvas.

import { byId } from './dom.js';

const system = matchMedia('(prefers-color-scheme: dark)');
/** @type {Map<string, string>} */
const colours = new Map();

/** @param {string} name a custom property of base.css, less its dashes */
export function colour(name) {
  if (!colours.has(name)) {
    // Only a real property resolves light-dark().
    const probe = byId('probe');
    probe.style.color = `var(--${name})`;
    colours.set(name, getComputedStyle(probe).color);
  }
  return colours.get(name) ?? '';
}

function apply() {
  document.documentElement.style.colorScheme = localStorage.getItem('theme') ?? '';
  colours.clear();
  dispatchEvent(new Event('themechange'));
}

export function startTheme() {
  system.onchange = apply;
  byId('theme').onclick = () => {
    const dark = (localStorage.getItem('theme') ?? (system.matches ? 'dark' : 'light')) === 'dark';
    localStorage.setItem('theme', dark ? 'light' : 'dark');
    apply();
  };
  apply();
}
