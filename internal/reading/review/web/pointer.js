// The strip under the mouse: a click selects a beat; a drag or the wheel scrolls.

import { byId, canvasById } from './dom.js';

/** A press that moves no farther is a click. */
export const CLICK_PIXELS = 4;

/** @param {import('./station.js').Station} station */
export function bindPointer(station) {
  const { strip } = station;
  const samples = (/** @type {number} */ pixels) => pixels / (strip.paper?.pixelsPerSample ?? 1);
  for (const canvas of [canvasById('marks'), canvasById('traces')]) {
    let grip = { x: 0, middle: 0, dragged: false };
    canvas.onpointerdown = (event) => {
      grip = { x: event.offsetX, middle: strip.middle, dragged: false };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = ({ offsetX, pointerId }) => {
      if (!canvas.hasPointerCapture(pointerId)) return;
      grip.dragged ||= Math.abs(offsetX - grip.x) > CLICK_PIXELS;
      if (grip.dragged) station.scrollTo(grip.middle - samples(offsetX - grip.x));
    };
    canvas.onclick = ({ offsetX }) => {
      const beat = strip.beatNear(strip.paper?.sampleAt(offsetX) ?? 0);
      if (!grip.dragged && beat !== undefined) station.run(() => station.inspect(beat));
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
