// The choice of leads: one for the views that show one, and any for the strip.

import { showDialog } from './dialogs.js';
import { byId, chooser, element } from './dom.js';

/** @typedef {import('./station.js').Station} Station */

/** @param {Station} station */
export function leadChooser(station) {
  const { leads } = station.record;
  if (leads.length < 2) return '';
  const choose = (/** @type {number} */ lead) => station.run(() => {
    station.lead = lead;
    return station.panes[station.pane]?.refresh();
  });
  if (leads.length <= 3) return chooser(leads.map(({ name }, l) => [l, name]), station.lead, choose);
  const list = element('select', '', ...leads.map(({ name }, l) => new Option(name, '', false, l === station.lead)));
  list.onchange = () => choose(list.selectedIndex);
  return list;
}

/** @param {Station} station */
export function askLeads(station) {
  const { strip, record } = station;
  byId('lead-list').replaceChildren(...record.leads.map(({ name }, l) => {
    const box = Object.assign(element('input', ''), { type: 'checkbox', checked: strip.shown.includes(l) });
    box.onchange = () => {
      const shown = record.leads.map((_, k) => k).filter((k) => (k === l ? box.checked : strip.shown.includes(k)));
      if (shown.length) station.setDisplay({ shown });
      else box.checked = true;
    };
    return element('label', '', box, name);
  }));
  showDialog('lead-choice');
}
