import type { Tap } from '../../src/debug/dap/tap.js';

const enum Command {
  /** `0` to `7`, plus the `Pin` bits. */
  Write = 0x30,
  /** `r` to `u`, plus the `ResetLine` bits. */
  Reset = 0x72,
  Read = 0x52,
}

const enum Pin {
  Tdi = 1,
  Tms = 2,
  Tck = 4,
  All = 7,
}

const enum ResetLine {
  System = 1,
  Test = 2,
  All = 3,
}

/** The LED, and the delays of later versions of OpenOCD. */
const IGNORED = new Set(Buffer.from('BbZz'));

const LONGEST_PIECE = 4096;

/** How many of the commands to serve before others get a turn. A reset is slow, so it ends a piece. */
export function pieceLength(commands: Uint8Array): number {
  const length = Math.min(commands.length, LONGEST_PIECE);
  for (let index = 0; index < length; index++) if (commands[index] >= Command.Reset) return index + 1;
  return length;
}

/** OpenOCD's `remote_bitbang` protocol: a character for each change of the pins. */
export class RemoteBitbang {
  /** The client has sent `Q`, or something that is no command. */
  finished = false;
  private pins = 0;
  private resets = 0;

  constructor(
    private readonly tap: Tap,
    private readonly systemReset: (asserted: boolean) => void,
  ) {}

  /** Returns the samples of TDO that `commands` ask for. */
  receive(commands: Uint8Array): Uint8Array {
    const samples = new Uint8Array(commands.length);
    let count = 0;
    for (let index = 0; index < commands.length && !this.finished; index++) {
      const command = commands[index];
      if (command >= Command.Write && command <= Command.Write + Pin.All) this.write(command - Command.Write);
      else if (command === Command.Read) samples[count++] = Command.Write + Number(this.tap.tdo);
      else if (command >= Command.Reset && command <= Command.Reset + ResetLine.All)
        this.reset(command - Command.Reset);
      else this.finished = !IGNORED.has(command);
    }
    return samples.subarray(0, count);
  }

  /** The cable is pulled, so the reset lines are let go. */
  disconnect(): void {
    this.reset(0);
  }

  private write(pins: number): void {
    const rising = pins & ~this.pins & Pin.Tck;
    this.pins = pins;
    if (rising && !(this.resets & ResetLine.Test)) this.tap.clock((pins & Pin.Tms) !== 0, (pins & Pin.Tdi) !== 0);
  }

  private reset(lines: number): void {
    const changed = lines ^ this.resets;
    this.resets = lines;
    if (lines & ResetLine.Test) this.tap.reset();
    if (changed & ResetLine.System) this.systemReset((lines & ResetLine.System) !== 0);
  }
}
