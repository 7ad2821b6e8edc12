import type { Core } from '../cpu/core.js';
import { writeRegister } from '../cpu/register-access.js';
import type { Register32 } from '../cpu/system-register.js';
import { InputError } from '../input-error.js';
import type { Machine } from '../machine/machine.js';
import { ALWAYS, NEVER } from './events.js';
import { Frame } from './formatter.js';
import { Actr, Control, Ffcr, Pdcr, Tecr } from './layout.js';
import * as rows from './registers.js';
import { DEFAULT_BUFFER_SIZE, LARGEST_BUFFER, SMALLEST_BUFFER } from './trace-buffer.js';

/** Programs the PTMs and their buffer through their registers, as a probe's trace tool does. */

export interface CaptureOptions {
  readonly returnStack?: boolean;
  readonly branchBroadcast?: boolean;
  readonly cycleAccurate?: boolean;
  readonly timestamps?: boolean;
  readonly contextId?: boolean;
  readonly vmid?: boolean;
  /** Only blocks with an instruction from the first address up to, but not including, the second. */
  readonly range?: readonly [start: number, end: number];
  /** In bytes. */
  readonly bufferSize?: number;
}

/** The options that are bits of ETMCR, by the names of their flags. */
export const CONTROL_OPTIONS = [
  { flag: 'return-stack', key: 'returnStack', bits: Control.ReturnStack },
  { flag: 'branch-broadcast', key: 'branchBroadcast', bits: Control.BranchBroadcast },
  { flag: 'cycle-accurate', key: 'cycleAccurate', bits: Control.CycleAccurate },
  { flag: 'timestamps', key: 'timestamps', bits: Control.Timestamps },
  { flag: 'context-id', key: 'contextId', bits: Control.ContextId },
  { flag: 'vmid', key: 'vmid', bits: Control.Vmid },
] as const;

const FIRST_TRACE_ID = 0x10;
const SYNC_PERIOD = 0x400;

export function checkCaptureOptions({ range, bufferSize = DEFAULT_BUFFER_SIZE }: CaptureOptions): void {
  if (range && range[0] >= range[1]) throw new InputError('the range must start below its end');
  if (bufferSize < SMALLEST_BUFFER || bufferSize > LARGEST_BUFFER) {
    throw new InputError(`the trace buffer must have from ${SMALLEST_BUFFER >> 10}K to ${LARGEST_BUFFER >> 20}M`);
  }
  if (bufferSize % Frame.Size !== 0)
    throw new InputError(`the trace buffer's size must be a multiple of ${Frame.Size}`);
}

/** Unless other cores are being traced into it, the buffer starts empty. */
export function startCapture(machine: Machine, cores: readonly Core[], options: CaptureOptions = {}): void {
  const { buffer } = machine.trace;
  const shared = buffer.capturing && machine.cores.some((core) => core.ptm.on && !cores.includes(core));
  checkCaptureOptions(options);
  if (shared && options.bufferSize !== undefined && options.bufferSize !== 4 * buffer.state.depth) {
    throw new InputError("the buffer's size cannot change while another core is traced");
  }
  stopCapture(cores);
  if (!shared) {
    buffer.reset(options.bufferSize ?? DEFAULT_BUFFER_SIZE);
    buffer.setControl(Ffcr.EnFTC);
    buffer.setEnabled(true);
  }
  for (const core of cores) program(core, options);
}

/** The settings stay, since they are needed to decode the buffer. */
export function stopCapture(cores: readonly Core[]): void {
  for (const core of cores) {
    if (core.ptm.on) writeRegister(core, rows.ETMCR, core.get(rows.ETMCR) | Control.Programming);
  }
}

function program(core: Core, options: CaptureOptions): void {
  const write = (row: Register32, value: number): void => writeRegister(core, row, value);
  const control = CONTROL_OPTIONS.reduce((all, { key, bits }) => all | (options[key] ? bits : 0), 0);
  const [start, end] = options.range ?? [0, 0];
  // A core that is off now must keep these settings when it is turned on.
  write(rows.ETMPDCR, Pdcr.PowerUp);
  write(rows.ETMCR, control | Control.Programming);
  write(rows.ETMOSLAR, 0);
  for (const row of rows.EVENT_REGISTERS) write(row, NEVER);
  for (const row of [rows.ETMTSSCR, rows.ETMAUXCR, rows.ETMITCTRL]) write(row, 0);
  write(rows.ETMTEEVR, ALWAYS);
  write(rows.ETMTECR1, options.range ? 1 : Tecr.Exclude);
  [start, end].forEach((address, n) => {
    write(rows.ETMACVR[n], address);
    write(rows.ETMACTR[n], Actr.Hyp);
  });
  write(rows.ETMSYNCFR, SYNC_PERIOD);
  write(rows.ETMTRACEIDR, FIRST_TRACE_ID + core.id);
  write(rows.ETMCR, control);
}
