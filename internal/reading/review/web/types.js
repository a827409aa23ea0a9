// The server's messages. Positions and intervals are in samples.

/**
 * @typedef {{title: string, brief: string, urgent: boolean, checked?: boolean}} Finding
 * @typedef {{record: string, status: string, note: string, seconds: string, beats: string, vPercent: string,
 *   sPercent: string, source: string, labels: string, masters: string, errorsLeft: string, priority: string, findings: Finding[], unexamined: boolean,
 *   review: string, signedBy: string, unchecked: string, longestPause: string, afPercent: string, noSignal: boolean}} WorkItem
 * @typedef {{dir: string, only: string, rows: WorkItem[]}} Worklist
 *
 * @typedef {{name: string, calibrated: boolean, low: number, high: number}} Lead
 * @typedef {{sample: number, label: string}} Change
 * @typedef {Change & {who?: string, time?: string}} Answer
 * @typedef {{analysis: string, revision: number, spread: number, learning: boolean, answers: Answer[] | null, failure: string | null}} State
 * @typedef {{recording: string, reviewer: string, method: string, budget: number, hz: number, samples: number,
 *   beats: number, clock: number | null, date: string, leads: Lead[], cardLeads: number[], warnings: string[], state: State}} Description
 *
 * @typedef {{start: number, step: number, leads: Float32Array[]}} Wave
 * @typedef {{sample: number, label: string, rr: number, who?: string}} Mark
 * @typedef {{start: number, end: number, cause: string}} Gap
 * @typedef {{wave: Wave, marks: Mark[], gaps: Gap[], episodes: Item[], notes: Note[], spread: number}} Strip
 * @typedef {{sample: number, guess: string, strip: Strip}} Card
 * @typedef {{size: number, nearest: number[], farthest: number[], overlay: Wave[]}} Cluster
 *
 * @typedef {{start: number, end: number, min: number | null, mean: number | null, max: number | null, V: number, S: number}} Period
 * @typedef {{name: string, first: number, last: number, beats: number, bpm: number | null, doubtful?: boolean}} RhythmEvent
 * @typedef {{kind: string, name: string, total: number, events: RhythmEvent[]}} List
 * @typedef {[beforeMs: number, afterMs: number, classNumber: number, beats: number, sample: number]} Cell
 * @typedef {{spread: number, source: string, given: number, firstRound: number, errorsLeft: number | null, headline: Record<string, number | null>,
 *   findings: Finding[], unexamined: boolean, trend: Period[], ectopy: Period[], ectopySeconds: number, unreadable: Gap[], events: RhythmEvent[], lists: List[], poincare: Cell[],
 *   relabelled: number, status: string, signature: Signature | null, unchecked: number, afPercent: number | null, rhythms: Item[]}} Overview
 *
 * @typedef {{first: number, last: number}} Span
 * @typedef {{action: string, start?: number, end?: number, value?: string, beats?: number[]}} Edit Its times are in seconds, as in a file of edits.
 * @typedef {{id: string, edits: Edit[], overwrite: boolean}} Step
 * @typedef {{says: string, who: string, time: string}} View
 * @typedef {{total: number, list: {sample: number, earlier: View, later: View}[]}} Disagreements
 * @typedef {{saved: boolean, says: string, warnings: string[], overwrites: Disagreements, state: State}} Receipt
 *
 * @typedef {{number: number, beats: number, classes: Record<string, number>, typical: number, overlay: number[]}} Family
 * @typedef {{sample: number, gone: boolean, label: string, who: string, early: number, confidence: number | null, wave: Wave}} Tile
 * @typedef {{columns: Uint8Array, episodes: Item[], notes: Note[], spread: number}} Disclosure
 * @typedef {Span & {kind: string, name: string, beats: number, bpm: number | null, doubtful: boolean, status: string, who: string}} Item
 * @typedef {{title: string, urgent: boolean, items: Item[]}} Group
 * @typedef {Span & {text: string, who: string, time: string}} Note
 * @typedef {{who: string, time: string, digest: string, conclusion?: string, unchecked?: number, changed_since: boolean}} Signature
 * @typedef {{digest: string, signature: Signature | null, unchecked: Finding[], notes: Note[], disagreements: Disagreements,
 *   history: (View & {id: string, sample: number | null})[], steps: number}} Signing
 *
 * @typedef {object} Pane a view that takes the place of the cards
 * @property {() => Promise<unknown>} show is called when it is opened, and when the window changes
 * @property {() => Promise<unknown>} refresh is called when the reading has changed
 * @property {() => void} [follow] is called when the strip or the selection has moved
 * @property {(key: string) => (() => unknown) | undefined} command returns what a key does there, if that differs
 */

export {};
