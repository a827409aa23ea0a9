// The whole recording: trend, ectopy, Poincaré plot and the places to look at.

import { canvasById } from './dom.js';
import { EventLists } from './events.js';
import { drawPoincare } from './poincare.js';
import { Timeline } from './timeline.js';

export class OverviewPane {
  /** @param {import('./station.js').Station} station */
  constructor(station) {
    this.station = station;
    this.timeline = new Timeline(canvasById('timeline'), station, true);
    this.navigator = new Timeline(canvasById('navigator'), station, false);
    this.events = new EventLists(station);
    /** @type {import('./types.js').Overview | undefined} What the plot and the list show; they do not move with the strip. */
    this.drawn = undefined;
  }

  /** Has the next draw start afresh, as after a change of size or colours. */
  forget() {
    this.drawn = this.timeline.drawn = this.navigator.drawn = undefined;
  }

  draw() {
    const { station, station: { overview } } = this;
    if (!overview) return;
    this.navigator.draw(overview);
    if (station.pane !== 'overview') return;
    this.timeline.draw(overview);
    if (this.drawn === overview) return;
    this.drawn = overview;
    drawPoincare(canvasById('poincare'), overview.poincare, (sample) => station.run(() => station.inspect(sample)));
    this.events.draw(overview);
  }
}
