// Opens the worklist, or the record that the address names. Each loads only its own modules, while the server answers.

import * as api from './api.js';
import { byId } from './dom.js';
import { notifyFailure } from './notices.js';
import { startTheme } from './theme.js';

async function start() {
  startTheme();
  byId('home').onclick = () => location.assign(api.address('/'));
  // A button that a click left focused would take the next Enter for itself.
  addEventListener('mousedown', (event) => {
    if (event.target instanceof Element && event.target.closest('button')) {
      event.preventDefault();
      if (document.activeElement instanceof HTMLElement && document.activeElement.matches('#sign :is(input, textarea)')) document.activeElement.blur();
    }
  });
  // A page that the browser kept for its back button would show old labels.
  addEventListener('pageshow', (event) => event.persisted && location.reload());

  if (api.recordName === null) {
    const [list, { showWorklist }] = await Promise.all([api.worklist(), import('./worklist.js')]);
    if (list.only) location.replace(api.address('/', { record: list.only }));
    else showWorklist(list);
    return;
  }
  document.title = `${api.recordName} · Keybeat`;
  byId('title').textContent = api.recordName;
  byId('facts').textContent = 'Opening…';
  const [record, { Station }, { bindKeys }] = await Promise.all([
    api.describe().finally(() => (byId('facts').textContent = '')), import('./station.js'), import('./keys.js')]);
  document.body.className = 'reading';
  const station = new Station(record);
  bindKeys(station);
  await station.start();
}

start().catch(notifyFailure);
