// Figures and times as the report writes them.

export const UNDEFINED = '–';
export const UNEXAMINED = 'AF, VF and block not assessed: run it again';
const DAY = 86400;
const thousands = new Intl.NumberFormat('en');

/** @param {number | null} n */
export function count(n) {
  return n === null ? UNDEFINED : thousands.format(Math.round(n));
}

/** @type {(decimals: number, x: number) => string} It starts from the three decimals of the tables, as the report does. */
export const fixed = (decimals, x) => (Math.round(Math.round(x * 1000) / 10 ** (3 - decimals)) / 10 ** decimals).toFixed(decimals);

/** @type {(n: number, noun: string) => string} */
export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? '' : 's'}`;

/** @param {number | null} x */
export function percent(x) {
  if (x === null || Number.isNaN(x)) return UNDEFINED;
  if (x > 99.9 && x < 100) return '>99.9%';
  return x > 0 && x < 0.1 ? '<0.1%' : `${fixed(1, x)}%`;
}

/** @param {number} n */
const two = (n) => String(Math.floor(n)).padStart(2, '0');

/** @param {number} seconds */
export function duration(seconds) {
  const s = Math.round(seconds);
  if (s < 60) return `${s < 10 ? fixed(1, seconds) : s} s`;
  if (s < 3600) return `${Math.floor(s / 60)} min ${two(s % 60)} s`;
  return `${Math.floor(s / 3600)} h ${two((s / 60) % 60)} min`;
}

/** A Clock tells the recorder's time of day, or else the time elapsed. */
export class Clock {
  /** @param {import('./types.js').Description} record */
  constructor(record) {
    this.hz = record.hz;
    this.samples = record.samples;
    this.start = record.clock ?? 0;
    this.showsDay = record.samples / record.hz > DAY;
  }

  /** @param {number} sample */
  seconds(sample) {
    return Math.round((this.start + Math.max(sample, 0) / this.hz) * 1000) / 1000;
  }

  /** @param {number} sample */
  minute(sample) {
    const s = this.seconds(sample);
    return `${this.showsDay ? `D${Math.floor(s / DAY) + 1} ` : ''}${two((s % DAY) / 3600)}:${two((s / 60) % 60)}`;
  }

  /** @param {number} sample */
  time(sample) {
    return `${this.minute(sample)}:${two(this.seconds(sample) % 60)}`;
  }

  /**
   * Reads a time as time() writes it, where the seconds and the day may be left out.
   * @type {(text: string, near: number) => number | undefined} Without a day it is the time nearest to a sample.
   */
  parse(text, near) {
    const [, day, hours, minutes, seconds] = /^(?:d(?:ay)?\s*(\d+)[\s,]+)?(\d{1,2})[:.h]?(\d\d)(?:[:.]?(\d\d(?:\.\d+)?))?$/i.exec(text.trim()) ?? [];
    if (!hours || Number(hours) > 23 || Number(minutes) > 59 || Number(seconds) >= 60) return undefined;
    const onFirstDay = 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds ?? 0) - this.start;
    const days = day ? [Number(day) - 1] : Array.from({ length: this.samples / this.hz / DAY + 2 }, (_, d) => d);
    // The minute in which the recording starts counts as a whole.
    return days.map((d) => Math.round((onFirstDay + d * DAY) * this.hz)).filter((sample) => sample > (seconds ? -1 : -60) * this.hz && sample <= this.samples)
      .sort((a, b) => Math.abs(a - near) - Math.abs(b - near)).map((sample) => Math.max(sample, 0)).at(0);
  }

  /** @param {number} samples an interval, or 0 for none */
  milliseconds(samples) {
    return samples ? String(Math.round((1000 * samples) / this.hz)) : UNDEFINED;
  }
}

const MOMENT = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short' });

/** @param {string} time when a reader did something */
export const moment = (time) => MOMENT.format(new Date(time));

/** @type {Record<string, string>} How far a review has got. Only a signed record is called reviewed. */
export const REVIEWS = { signed: 'Reviewed and signed', changed: 'Changed since signed', in_progress: 'In progress, not signed', unreviewed: 'Not yet read' };
