// The Poincaré plot: each beat at the RR interval before it and the one after.

import { box, line, surface, write } from './canvas.js';
import { colour } from './theme.js';

/** @typedef {import('./types.js').Cell} Cell */

/** By ecg.Class: the ink, and the corners of a shape that tells the class without it. */
const CLASSES = [
  { ink: 'muted', corners: [[-1, -1], [1, -1], [1, 1], [-1, 1]] },
  { ink: 'N', corners: [[-1, -1], [1, -1], [1, 1], [-1, 1]] },
  { ink: 'S', corners: [[-2.4, -1.8], [2.4, -1.8], [0, 2.4]] },
  { ink: 'V', corners: [[-2.4, 1.8], [2.4, 1.8], [0, -2.4]] },
  { ink: 'F', corners: [[-2.2, 0], [0, -2.2], [2.2, 0], [0, 2.2]] },
  { ink: 'Q', corners: [[-2.4, -0.7], [2.4, -0.7], [2.4, 0.7], [-2.4, 0.7]] },
];
const [LEFT, TOP, RIGHT, BOTTOM] = [54, 24, 22, 52];

/** @type {(ctx: CanvasRenderingContext2D, classNumber: number, x: number, y: number, size: number) => void} */
function symbol(ctx, classNumber, x, y, size) {
  const { ink, corners } = CLASSES[classNumber];
  ctx.fillStyle = colour(ink);
  ctx.beginPath();
  for (const [dx, dy] of corners) ctx.lineTo(x + dx * size, y + dy * size);
  ctx.fill();
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Cell[]} cells
 * @param {(sample: number) => void} onPick
 */
export function drawPoincare(canvas, cells, onPick) {
  const { ctx, width, height } = surface(canvas);
  const side = Math.min(width - LEFT - RIGHT, height - TOP - BOTTOM);
  // A few pauses must not shrink the cloud: they sit on the edge.
  const beatsBeyond = (/** @type {number} */ ms) => cells.reduce((n, cell) => n + (cell[0] > ms ? cell[3] : 0), 0);
  const longest = [1200, 1600, 2000].find((ms) => beatsBeyond(ms) < 0.005 * beatsBeyond(0)) ?? 2400;
  const x = (/** @type {number} */ ms) => LEFT + side * Math.min(ms / longest, 1);
  const y = (/** @type {number} */ ms) => TOP + side - side * Math.min(ms / longest, 1);

  for (let ms = 0; ms <= longest; ms += 400) {
    box(ctx, 'line', x(ms), TOP, 0, side);
    box(ctx, 'line', LEFT, y(ms), side, 0);
    const text = `${ms === longest ? '≥' : ''}${ms}`;
    if (x(400) - LEFT > 32 || (longest - ms) % 800 === 0) write(ctx, text, x(ms), TOP + side + 10, { font: '10px' });
    write(ctx, text, LEFT - 5, y(ms), { align: 'right', font: '10px' });
  }
  line(ctx, { ink: 'line', width: 1 }, 2, (i) => x(i * longest), (i) => y(i * longest));
  write(ctx, 'Poincaré', LEFT, TOP - 10, { ink: 'text', align: 'left', font: 'bold 12px' });
  write(ctx, 'RR before, ms', LEFT + side / 2, TOP + side + 25);
  ctx.save();
  ctx.rotate(-Math.PI / 2);
  write(ctx, 'RR after, ms', -TOP - side / 2, 10);
  ctx.restore();

  // Ectopic beats last, so that the sinus cloud never hides them.
  const byClass = [...cells].sort((a, b) => a[2] - b[2]);
  for (const [before, after, classNumber, beats] of byClass) {
    ctx.globalAlpha = Math.min(1, 0.45 + 0.12 * Math.log2(beats));
    symbol(ctx, classNumber, x(before), y(after), cells.length > 5000 ? 0.6 : 1);
  }
  ctx.globalAlpha = 1;
  [...new Set(byClass.map((cell) => cell[2]))].filter(Boolean).forEach((classNumber, i, all) => {
    const at = LEFT + side / 2 + 28 * (i - all.length / 2) + 8;
    symbol(ctx, classNumber, at, TOP + side + 42, 1.8);
    write(ctx, CLASSES[classNumber].ink, at + 7, TOP + side + 42, { ink: 'text', align: 'left' });
  });

  canvas.onclick = ({ offsetX, offsetY }) => {
    const away = (/** @type {Cell} */ cell) => Math.hypot(x(cell[0]) - offsetX, y(cell[1]) - offsetY);
    if (cells.length) onPick(byClass.reduce((best, cell) => (away(cell) <= away(best) ? cell : best))[4]);
  };
}
