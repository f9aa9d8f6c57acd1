// A busy worker hears no message, and a plain server cannot allow shared memory. But a worker can
// ask whether a blob's address still works. The page revokes one such ticket for each Stop.

import { bytesAt } from "./archives.js";

const SIGINT = 2;
const MILLISECONDS_BETWEEN_LOOKS = 250;
const CALLS_BETWEEN_CLOCKS = 64; // Python asks very often, and reading the clock takes time

export class StopButton {
  constructor(pyodide, whileBusy) {
    this.tickets = [];
    let calls = 0;
    let looked = Date.now();
    addEventListener("message", () => (looked = Date.now()));
    const signal = () => {
      if (++calls % CALLS_BETWEEN_CLOCKS || Date.now() - looked < MILLISECONDS_BETWEEN_LOOKS) {
        return 0;
      }
      looked = Date.now();
      whileBusy();
      return this.wasPressed() ? SIGINT : 0;
    };
    pyodide.setInterruptBuffer(Object.defineProperty({}, 0, { get: signal, set() {} }));
  }

  arm(tickets) {
    this.tickets = tickets;
  }

  wasPressed() {
    try {
      if (this.tickets.length) bytesAt(this.tickets[0]);
      return false;
    } catch {
      this.tickets.shift();
      return true;
    }
  }
}
