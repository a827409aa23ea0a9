// The strip under the mouse: a click selects a beat; a drag or the wheel scrolls. With
// Shift a drag or a click selects a span, and with the calipers on a drag measures.

import { box, tint } from './canvas.js';
import { byId, canvasById } from './dom.js';

/** A press that moves no farther is a click. */
export const CLICK_PIXELS = 4;

/** @param {import('./station.js').Station} station */
export function bindPointer(station) {
  const { strip } = station;
  const samples = (/** @type {number} */ pixels) => pixels / (strip.paper?.pixelsPerSample ?? 1);
  for (const canvas of [canvasById('marks'), canvasById('traces')]) {
    /** @type {{x: number, y: number, dragged: boolean, follow: (x: number, y: number) => void} | undefined} */
    let grip;
    canvas.onpointerdown = (event) => {
      const { paper, middle } = strip;
      if (!paper) return;
      const { offsetX: from, offsetY } = event;
      grip = { x: from, y: offsetY, dragged: false, follow: (x) => station.scrollTo(middle - samples(x - from)) };
      if (event.shiftKey) {
        grip.follow = (x) => station.select(paper.sampleAt(from), paper.sampleAt(x));
      } else if (station.calipers.on && canvas.id === 'traces') {
        const measure = station.calipers.grip(paper, from, offsetY);
        grip.follow = (x, y) => {
          measure(x, y);
          station.drawAll();
        };
      }
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = ({ offsetX, offsetY, pointerId }) => {
      if (!grip || !canvas.hasPointerCapture(pointerId)) return;
      grip.dragged ||= Math.abs(offsetX - grip.x) > CLICK_PIXELS || (station.calipers.on && Math.abs(offsetY - grip.y) > CLICK_PIXELS);
      if (grip.dragged) grip.follow(offsetX, offsetY);
    };
    canvas.onclick = ({ offsetX, shiftKey }) => {
      const sample = Math.round(strip.paper?.sampleAt(offsetX) ?? 0);
      if (!grip?.dragged) station.run(() => (shiftKey ? station.extendTo(sample) : station.pointAt(sample)));
    };
    canvas.addEventListener('wheel', (event) => {
      const leads = byId('leads');
      // Where the leads do not all fit, the wheel moves through them, and with Shift through time.
      if (leads.scrollHeight > leads.clientHeight && !event.shiftKey && Math.abs(event.deltaY) > Math.abs(event.deltaX)) return;
      if (event.ctrlKey) return; // the browser's zoom
      event.preventDefault();
      station.scrollTo(strip.middle + samples(event.deltaX + event.deltaY));
    }, { passive: false });
  }
}

/** @type {(station: import('./station.js').Station, paper: import('./paper.js').Paper) => void} Draws the last click, the span, the episode being checked and the calipers. */
export function drawPointing({ span, pointedOut, cursor, calipers }, paper) {
  const { ctx, width, height } = paper.surface;
  const across = (/** @type {import('./types.js').Span} */ { first, last }) => [first, last].map((at) => Math.max(-9, Math.min(paper.x(at), width + 9)));
  if (pointedOut) {
    const [from, to] = across(pointedOut);
    box(ctx, 'accent', from - 4, 0, to - from + 8, 4);
  }
  if (span) {
    const [from, to] = across(span);
    tint(ctx, 'accent', from, 0, to - from, height);
    for (const x of [from, to]) box(ctx, 'accent', x, 0, 1, height);
  }
  if (cursor !== undefined) box(ctx, 'accent', paper.x(cursor), 0, 1, height);
  calipers.draw(paper);
}
