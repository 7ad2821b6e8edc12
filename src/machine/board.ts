import { MIB } from '../bytes.js';
import { InputError } from '../input-error.js';
import { BARE, BareBoard } from './boards/bare.js';
import type { Board, BoardLayout, BoardName } from './boards/base.js';
import { VEXPRESS, VexpressBoard } from './boards/vexpress.js';
import { VIRT } from './boards/virt-layout.js';
import { VirtBoard } from './boards/virt.js';
import type { Machine, MachineConfiguration } from './machine.js';

export type { Board, BoardLayout, BoardName, CoreSignal } from './boards/base.js';

/** From the highest RAM down, so that the first board whose RAM holds an address is the one meant. */
export const BOARDS: readonly BoardLayout[] = [VEXPRESS, VIRT, BARE];

const CLASSES = { 'vexpress-a15': VexpressBoard, virt: VirtBoard, bare: BareBoard };

const MAX_CORES = 4;

export function checkConfiguration({ board, cores, memory, secure, hyp }: MachineConfiguration): void {
  const layout = BOARDS.find(({ name }) => name === board);
  if (!layout) throw new InputError(`no board is called ${board}: choose ${BOARDS.map(({ name }) => name).join(', ')}`);
  if (!Number.isInteger(cores) || cores < 1 || cores > MAX_CORES) {
    throw new InputError(`a Cortex-A15 MPCore has 1 to ${MAX_CORES} cores, not ${cores}`);
  }
  if (!(memory >= MIB && memory <= layout.maxMemory && memory % MIB === 0)) {
    const range = `1 to ${layout.maxMemory / MIB}`;
    throw new InputError(`the memory of ${board} is a whole number of MiB from ${range}, not ${memory} bytes`);
  }
  if ((secure || hyp) && board !== 'virt') {
    throw new InputError(
      `--${secure ? 'secure' : 'hyp'} is for the virt board; ${board} always starts in Secure state`,
    );
  }
}

export function buildBoard(machine: Machine): Board {
  return new CLASSES[machine.configuration.board](machine);
}

/** The board whose RAM, of `memory` bytes, holds the addresses from `start` up to `end`. */
export function boardHolding(start: number, end: number, memory: number): BoardName | undefined {
  return BOARDS.find(({ ramBase }) => start >= ramBase && end <= ramBase + memory)?.name;
}
