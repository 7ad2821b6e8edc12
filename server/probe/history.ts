import { MIB } from '../../src/bytes.js';
import { InputError } from '../../src/input-error.js';
import type { Probe } from './probe.js';

const DEFAULT_HISTORY_LIMIT = 512 * MIB;
const SMALLEST_LIMIT = MIB;
const LARGEST_LIMIT = 4096 * MIB;

/** Unlike the wall clock, it does not call for more checkpoints when the host is busy with something else. */
function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/**
 * Turns recording on and off. Halting a core or arming a comparator changes the machine, and cannot be done in the
 * past. So while it records, the probe only holds cores back and uses stop points, as in transparent mode.
 */
export class History {
  /** Bytes. */
  limit = DEFAULT_HISTORY_LIMIT;

  constructor(private readonly probe: Probe) {}

  /** If a recording is under way, it goes on under the new limit. */
  start(limit = this.limit): void {
    if (limit < SMALLEST_LIMIT || limit > LARGEST_LIMIT) throw new InputError('the limit must be from 1M to 4G');
    const { machine, points } = this.probe;
    this.limit = limit;
    if (machine.recording) {
      machine.recording.checkpoints.limit = limit;
    } else {
      points.leaveComparators();
      this.begin();
    }
  }

  /** In the past, the machine stays there, and goes on live. */
  stop(): void {
    const { machine, control } = this.probe;
    if (!machine.recording) return;
    control.endReversal();
    machine.stopRecording();
    control.recordingEnded();
  }

  /** After a reset, which may have brought another program. */
  forget(): void {
    if (this.probe.machine.recording) this.begin();
  }

  private begin(): void {
    const { probe, limit } = this;
    probe.machine.startRecording({
      limit,
      now: processorMs,
      onAstray: (position) =>
        probe.notice(`the replay differs from the recording at instruction ${position}, so later history is dropped`),
    });
  }
}
