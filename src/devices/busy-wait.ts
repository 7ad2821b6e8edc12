import type { Core } from '../cpu/core.js';
import type { Machine } from '../machine/machine.js';

/** A core that reads the count this many times, with so few instructions in between, is in a delay loop. */
const READS_OF_A_WAIT = 1000;
const LONGEST_LOOP = 200;
/** Nanoseconds. */
const STALL = 2000;
/** So many stalls take as long as one turn of a core. */
const STALLS_OF_A_TURN = 10;

/**
 * A delay loop would need 10^9 instructions for each second, and the host far longer than that to run them.
 * So once a core is seen to be in one, each read of the count makes time pass.
 */
export class BusyWaitDetector {
  private readonly state: { reads: number[]; lastRead: number[] };

  constructor({ cores, snapshots }: Machine) {
    this.state = snapshots.track({ reads: cores.map(() => 0), lastRead: cores.map(() => 0) });
  }

  countRead(core: Core): void {
    const { clock, scheduler } = core.machine;
    if (clock.runningCore !== core) return;
    const { reads, lastRead } = this.state;
    const { id, instructions } = core;
    reads[id] = instructions - lastRead[id] <= LONGEST_LOOP ? reads[id] + 1 : 0;
    lastRead[id] = instructions;
    if (reads[id] < READS_OF_A_WAIT) return;
    clock.skipTo(clock.now - clock.spentInSlice(core) + STALL);
    clock.shortenSlice(Math.max(0, clock.nextDeadline - clock.now));
    // Or the other cores would get almost none of the time, and miss whatever timeout this loop counts.
    if (reads[id] % STALLS_OF_A_TURN === 0) scheduler.yieldTurn();
  }
}
