// What all drawings share. Coordinates are CSS pixels.

import { colour } from './theme.js';

/** @typedef {CanvasRenderingContext2D} Context */
/** @typedef {{ctx: Context, width: number, height: number}} Surface */
/** @typedef {{ink: string, width: number}} Pen */

/** The screen's pixels to a CSS pixel. Asking the browser for each box took longer than filling it. */
let density = 1;

/**
 * Clears a canvas and gives it a pixel for each of the screen's.
 * @param {HTMLCanvasElement} canvas
 * @returns {Surface}
 */
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ctx = /** @type {Context} */ (canvas.getContext('2d'));
  density = devicePixelRatio;
  // The browser rounds each edge, and would blur a bitmap one pixel wider or narrower.
  const { left, right, top, bottom } = canvas.getBoundingClientRect();
  const [across, down] = [[left, right], [top, bottom]].map(([from, to]) => Math.round(to * density) - Math.round(from * density));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  ctx.setTransform(density, 0, 0, density, 0, 0);
  ctx.clearRect(0, 0, width, height);
  return { ctx, width, height };
}

/** @param {number} v */
const snap = (v) => Math.round(v * density) / density;

/**
 * Fills a rectangle of whole screen pixels, at least one each way, so that rules are sharp.
 * @type {(ctx: Context, x: number, y: number, width: number, height: number) => void}
 */
function fill(ctx, x, y, width, height) {
  const pixel = 1 / density;
  ctx.fillRect(snap(x), snap(y), Math.max(snap(x + width) - snap(x), pixel), Math.max(snap(y + height) - snap(y), pixel));
}

/** @type {(ctx: Context, ink: string, x: number, y: number, width: number, height: number) => void} */
export function box(ctx, ink, x, y, width, height) {
  ctx.fillStyle = colour(ink);
  fill(ctx, x, y, width, height);
}

/**
 * Rules squares from top down, with a line through x.
 * @type {(surface: Surface, ink: string, x: number, top: number, pitch: number) => void}
 */
export function squares({ ctx, width, height }, ink, x, top, pitch) {
  ctx.fillStyle = colour(ink);
  for (let at = x % pitch; at < width; at += pitch) fill(ctx, at, top, 0, height - top);
  for (let y = top; y < height; y += pitch) fill(ctx, 0, y, width, 0);
}

/**
 * @param {Context} ctx
 * @param {string} text
 * @param {number} x
 * @param {number} y of its middle
 * @param {{ink?: string, align?: CanvasTextAlign, font?: string, ground?: string}} style ground keeps text over a trace legible
 */
export function write(ctx, text, x, y, { ink = 'muted', align = 'center', font = '11px', ground = '' } = {}) {
  ctx.font = `${font} "Segoe UI", Helvetica, Arial, sans-serif`;
  ctx.textAlign = align;
  ctx.textBaseline = 'middle';
  if (ground) {
    const { actualBoundingBoxLeft: before, actualBoundingBoxRight: after } = ctx.measureText(text);
    box(ctx, ground, x - before - 2, y - 7, before + after + 4, 13);
  }
  ctx.fillStyle = colour(ink);
  ctx.fillText(text, x, y);
}

/**
 * Draws a line through points, broken wherever y is NaN.
 * @param {Context} ctx
 * @param {Pen} pen
 * @param {number} n
 * @param {(i: number) => number} x
 * @param {(i: number) => number} y
 */
export function line(ctx, pen, n, x, y) {
  const path = new Path2D();
  for (let i = 0; i < n; i++) {
    if (i === 0 || Number.isNaN(y(i - 1))) path.moveTo(x(i), y(i));
    else path.lineTo(x(i), y(i)); // a path ignores NaN
  }
  stroke(ctx, pen, path);
}

/**
 * Is line for a signal: evenly spaced values, gain pixels above baseline for a value of 1.
 * @type {(ctx: Context, pen: Pen, values: Float32Array, across: {from: number, step: number}, baseline: number, gain: number) => void}
 */
export function curve(ctx, pen, values, { from, step }, baseline, gain) {
  const path = new Path2D();
  const near = 0.7 / density;
  for (let i = 0, penX = NaN, penY = NaN; i < values.length; i++) {
    const toX = from + i * step;
    const toY = baseline - values[i] * gain;
    // Stroking costs by the point, and most of an ECG's lie within a pixel of the last.
    if (Math.abs(toX - penX) < 2 * near && Math.abs(toY - penY) < near) continue;
    if (Number.isNaN(penY)) path.moveTo(toX, toY);
    else path.lineTo(toX, toY);
    penX = toX;
    penY = toY;
  }
  stroke(ctx, pen, path);
}

/** @type {(ctx: Context, pen: Pen, path: Path2D) => void} */
function stroke(ctx, pen, path) {
  ctx.strokeStyle = colour(pen.ink);
  ctx.lineJoin = 'bevel';
  // Without a GPU, two lines of one pixel, a little apart, take a quarter of the time of a wider one.
  const doubled = density === 1 && pen.width > 1;
  const apart = doubled ? (pen.width - 1) / 2 : 0;
  ctx.lineWidth = doubled ? 1 : pen.width;
  for (const shift of doubled ? [-apart, apart] : [0]) {
    ctx.translate(shift, shift);
    ctx.stroke(path);
    ctx.translate(-shift, -shift);
  }
}

/**
 * Hatches an unreadable stretch.
 * @type {(ctx: Context, x: number, y: number, width: number, height: number) => void}
 */
export function hatch(ctx, x, y, width, height) {
  box(ctx, 'gap', x, y, width, height);
  if (width < 4) return;
  ctx.save();
  ctx.beginPath();
  ctx.rect(x, y, width, height);
  ctx.clip();
  ctx.beginPath();
  for (let at = x - height; at < x + width; at += 8) {
    ctx.moveTo(at, y + height);
    ctx.lineTo(at + height, y);
  }
  ctx.strokeStyle = colour('gap');
  ctx.lineWidth = 1;
  ctx.stroke();
  ctx.restore();
}

/** @type {(ctx: Context, ink: string, x: number, y: number, width: number, height: number) => void} Is box, in a pale shade. */
export function tint(ctx, ink, x, y, width, height) {
  ctx.globalAlpha = 0.15;
  box(ctx, ink, x, y, width, height);
  ctx.globalAlpha = 1;
}
