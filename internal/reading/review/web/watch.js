// Keeps a visible page in step with the folder, which other tabs and programs
// may change. It polls, because a connection held open by each tab would soon
// use up the six that a browser allows.

import { notify, notifyFailure } from './notices.js';

const IDLE_MS = 1500;
const SPREADING_MS = 250;

/** @param {import('./ledger.js').Ledger} ledger */
export function watch(ledger) {
  const { analysis } = ledger.state;
  let last = 0;
  let polling = false;
  setInterval(async () => {
    const settled = ledger.state.spread === ledger.state.revision && !ledger.state.learning;
    if (polling || document.hidden || (settled && performance.now() - last < IDLE_MS)) return;
    polling = true;
    try {
      await ledger.poll();
      notify('server', null);
      notify('artifacts', ledger.state.failure);
      if (ledger.state.analysis !== analysis && !ledger.unsaved.length) location.reload(); // the record was run again
    } catch (error) {
      if (!ledger.failing) notifyFailure(error);
    }
    [last, polling] = [performance.now(), false];
  }, SPREADING_MS);
}
