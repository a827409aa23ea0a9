// The table of records. Only the rows in view are in the document, so that
// ten thousand scroll, sort and filter at once.

import { button, byId, element, painted, setText } from './dom.js';
import { count, plural } from './format.js';
import { cell, COLUMNS, findingsOf, isNumeric, matching, openNextUnsigned, openRecord, order, savedView, searchText, STATUSES, statusOf } from './triage.js';

/** @typedef {import('./types.js').WorkItem} Item */

const ROW_PIXELS = 34;

/** @param {import('./types.js').Worklist} list */
export function showWorklist(list) {
  const view = savedView();
  const search = /** @type {HTMLInputElement} */ (byId('search'));
  const scroller = byId('table');
  const byName = list.rows;
  let rows = list.rows;
  let cursor = 0;

  /** @param {Item | undefined} item */
  function open(item) {
    if (item?.status === 'done') openRecord(item, view);
  }

  /** @type {(item: Item, index: number) => HTMLElement} */
  function row(item, index) {
    const e = element('div', `row ${statusOf(item)}${index === cursor ? ' current' : ''}`, ...COLUMNS.map((column) => {
      const c = element('span', column.figure ? 'figure' : column.key, cell(item, column));
      c.setAttribute('role', 'cell');
      if (!column.figure) c.title = column.key === 'priority' ? findingsOf(item) : cell(item, column);
      if (column.key === 'priority' && item.findings[0]?.urgent) c.classList.add('urgent');
      return c;
    }));
    e.setAttribute('role', 'row');
    e.style.top = `${index * ROW_PIXELS}px`;
    e.onclick = () => {
      moveTo(index);
      open(item);
    };
    return e;
  }

  function draw() {
    const first = Math.max(0, Math.floor(scroller.scrollTop / ROW_PIXELS) - 10);
    const visible = rows.slice(first, first + scroller.clientHeight / ROW_PIXELS + 20);
    byId('rows').replaceChildren(...visible.map((item, i) => row(item, first + i)));
  }

  /** @param {number} index */
  function moveTo(index) {
    cursor = Math.max(0, Math.min(rows.length - 1, index));
    const top = cursor * ROW_PIXELS;
    scroller.scrollTop = Math.min(top, Math.max(scroller.scrollTop, top + 2 * ROW_PIXELS - scroller.clientHeight));
    const item = rows[cursor];
    const notes = item ? [item.findings.length ? findingsOf(item) : '', Number(item.unchecked) ? `${plural(Number(item.unchecked), 'finding')} not checked` : '', item.note].filter(Boolean) : [];
    setText('row-note', notes.length ? `${item.record}: ${notes.join('. ')}` : '');
    draw();
  }

  function filter() {
    rows = list.rows.filter(matching(view));
    byId('rows').style.height = `${rows.length * ROW_PIXELS}px`;
    const tally = Object.keys(STATUSES).flatMap((status) => {
      const n = rows.filter((item) => statusOf(item) === status).length;
      return n ? [`${count(n)} ${STATUSES[status][1].toLowerCase().replace(', not signed', '').replace('reviewed and ', '')}`] : [];
    });
    setText('tally', [`${rows.length < list.rows.length ? `${count(rows.length)} of ` : ''}${plural(list.rows.length, 'record')}`, ...tally].join(' · '));
    moveTo(rows.findIndex((item) => item.record === view.current));
    view.current = '';
  }

  function sort() {
    list.rows = [...byName].sort(order(view)); // so that ties fall as they do for the next record
    [...byId('columns').children].forEach((header, i) => {
      header.setAttribute('aria-sort', i !== view.column ? 'none' : view.sign > 0 ? 'ascending' : 'descending');
    });
    filter();
  }

  byId('columns').append(...COLUMNS.map((column, i) => {
    const header = button(column.figure ? 'figure' : column.key, () => {
      view.sign = i === view.column ? -view.sign : isNumeric(column) ? -1 : 1;
      view.column = i;
      sort();
    }, column.title);
    header.setAttribute('role', 'columnheader');
    return header;
  }));
  const titles = [...new Set(list.rows.flatMap(({ findings }) => findings.map(({ title }) => title)))].sort();
  byId('filter-review').append(...Object.entries(STATUSES).map(([status, [, name]]) => new Option(name, status)));
  byId('filter-finding').append(...titles.map((title) => new Option(title, title)));
  for (const name of /** @type {const} */ (['search', 'review', 'finding', 'pause', 'af'])) {
    const input = /** @type {HTMLInputElement} */ (byId(name === 'search' ? name : `filter-${name}`));
    input.value = view[name];
    view[name] = input.value; // which is empty if that choice is gone
    input.oninput = () => {
      view[name] = input.value;
      filter();
    };
  }
  const openNext = () => openNextUnsigned(byName, '', view);
  byId('next-unsigned').onclick = openNext;
  addEventListener('keydown', (event) => {
    const page = Math.floor(scroller.clientHeight / ROW_PIXELS) - 1;
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page }[event.key];
    if (event.key === '>') openNext();
    else if (event.target !== search && event.target instanceof Element && event.target.matches('select, input')) return;
    else if (step) moveTo(cursor + step);
    else if (event.key === 'Enter' && !(event.target instanceof HTMLButtonElement)) open(rows[cursor]);
    else return;
    event.preventDefault();
  });
  scroller.onscroll = draw;
  addEventListener('resize', draw);
  document.body.className = 'listing';
  setText('title', 'Worklist');
  setText('facts', list.dir);
  sort();
  search.focus();
  painted().then(() => byName.forEach(searchText)); // before the first key needs them
}
