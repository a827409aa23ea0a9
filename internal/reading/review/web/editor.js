// Edits to the reading. Unlike a label, an edit waits for the server, which checks it.

import { askChoice, askOverwrite, askText } from './dialogs.js';
import { setText } from './dom.js';
import { duration } from './format.js';
import { newID } from './ledger.js';
import { messageOf, notify } from './notices.js';

/** @typedef {import('./types.js').Edit} Edit */

/** @type {[key: string, text: string, action: string, value: string][]} What a span can be made. */
const MARKS = [
  ['A', 'Atrial fibrillation', 'mark', 'af'], ['L', 'Atrial flutter', 'mark', 'atrial_flutter'], ['F', 'Ventricular fibrillation or flutter', 'mark', 'vf'],
  ['V', 'V run', 'mark', 'v_run'], ['S', 'S run', 'mark', 's_run'], ['P', 'Pause', 'mark', 'pause'], ['B', 'AV block', 'mark', 'av_block'],
  ['C', 'Pacing', 'mark', 'paced'], ['T', 'Tachycardia', 'mark', 'tachycardia'], ['D', 'Bradycardia', 'mark', 'bradycardia'],
  ['U', 'Unreadable', 'mark', 'unreadable'], ['R', 'Readable again, with its beats', 'mark', 'readable'],
  ['1', 'Only its S beats are N', 'relabel', 'S>N'], ['2', 'Only its V beats are N', 'relabel', 'V>N'], ['3', 'Only its V beats are artefacts', 'relabel', 'V>X'],
];

const NO_SPAN = 'Select a span first: drag on the strip with Shift held, or drag in full disclosure.';

export class Editor {
  /** @param {import('./station.js').Station} station */
  constructor(station) {
    this.station = station;
  }

  /**
   * Saves some edits as one step, and resolves to whether it did once the figures have followed.
   * @param {Edit[]} edits
   * @param {() => unknown} [back] shows the place again, once the step has been undone
   */
  async submit(edits, back) {
    const { station, station: { ledger } } = this;
    const step = { id: newID(), edits, overwrite: false };
    let receipt;
    try {
      receipt = await ledger.save(step);
      if (!receipt.saved && receipt.overwrites.total && (await askOverwrite(station, receipt.overwrites))) receipt = await ledger.save({ ...step, overwrite: true });
    } catch (error) {
      notify('edit', `Not saved: ${messageOf(error)}`);
      return false;
    }
    notify('edit', receipt.warnings.length ? `Nothing was changed: ${receipt.warnings[0]}.` : null);
    notify('keys', null);
    if (!receipt.saved) return false;
    const undone = edits[0].action === 'undo';
    if (undone) station.labeller.undos = station.labeller.undos.filter(({ id }) => id !== edits[0].value);
    else station.labeller.undos.push({ id: step.id, back });
    setText('done', undone ? receipt.says : `✓ ${receipt.says}`);
    await station.edited();
    return true;
  }

  /** @type {(action: string, span: import('./types.js').Span, value?: string) => Edit} */
  over(action, { first, last }, value = '') {
    const { hz } = this.station.record;
    return { action, start: first / hz, end: last / hz, value };
  }

  /** @param {string} id */
  undo(id) {
    return this.submit([{ action: 'undo', value: id }]);
  }

  /** @type {(action: string, value: string) => Promise<void>} Does something to the selected span. */
  async toSpan(action, value) {
    const { span } = this.station;
    if (!span) notify('edit', NO_SPAN);
    else if (await this.submit([this.over(action, span, value)])) this.station.deselect();
  }

  async mark() {
    const { station, station: { span, clock } } = this;
    if (!span) return notify('edit', NO_SPAN);
    const title = `Mark ${duration((span.last - span.first) / clock.hz)}, from ${clock.time(span.first)} to ${clock.time(span.last)}, as`;
    const choice = await askChoice(title, [], MARKS.map(([key, text, action, value]) => ({ key, text, value: { action, value } })));
    return choice && station.run(() => this.toSpan(choice.action, choice.value));
  }

  async add() {
    const { station, station: { cursor, strip } } = this;
    if (cursor === undefined || !strip.shows(cursor)) return notify('edit', 'Click on the strip where the beat is, and then press A.');
    const sample = Math.max(0, strip.peakNear(cursor));
    if (await this.submit([this.over('add', { first: sample, last: sample }, 'N')])) await station.inspect(sample);
    return undefined;
  }

  /** A question is not removed unless it has been clicked, since E lies beside the key S. */
  async remove() {
    const { station } = this;
    const sample = station.target()?.sample;
    if (station.pane === 'families' && (station.grid?.selection.size ?? 0) > 1) return notify('edit', 'E erases one beat. To make artefacts of several, press X.');
    if (sample === undefined || (sample === station.deck.current?.sample && station.cursor === undefined)) return notify('edit', 'Click the false beat on the strip, and then press E.');
    if (await this.submit([this.over('remove', { first: sample, last: sample })])) station.deselect();
    return undefined;
  }

  async move() {
    const { station, station: { cursor, strip } } = this;
    const sample = station.target()?.sample;
    if (cursor === undefined || !strip.shows(cursor) || sample === undefined) return notify('edit', 'Click on the strip where the nearest beat belongs, and then press W.');
    if (await this.submit([this.over('move', { first: sample, last: cursor })])) await station.inspect(cursor);
    return undefined;
  }

  /** @param {string} [draft] is a text that could not be saved */
  note(draft) {
    const { station } = this;
    askText('Note for the report', 'It is printed with a strip of the selected span, or else of what is on view. Shift+Enter starts a new line.', (text) => {
      if (!text.trim()) return 'Type the note, or press Esc.';
      station.run(async () => {
        const { strip, record, selected, pointedOut } = station;
        const span = station.span ?? (selected === undefined && pointedOut && strip.shows(pointedOut.first) ? pointedOut : undefined);
        const at = selected !== undefined && strip.shows(selected) ? selected : Math.round(Math.min(strip.middle, record.samples / 2 + strip.start / 2));
        if (await this.submit([this.over('note', span ?? { first: at, last: at }, text)])) station.deselect();
        else this.note(text);
      });
      return '';
    }, draft);
  }
}
