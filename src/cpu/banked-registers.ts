import type { Core } from './core.js';
import { Mode } from './psr.js';
import { State } from './state-layout.js';

const MODE_NAMES: Readonly<Record<number, string>> = {
  [Mode.User]: 'usr',
  [Mode.Fiq]: 'fiq',
  [Mode.Irq]: 'irq',
  [Mode.Supervisor]: 'svc',
  [Mode.Monitor]: 'mon',
  [Mode.Abort]: 'abt',
  [Mode.Hyp]: 'hyp',
  [Mode.Undefined]: 'und',
  [Mode.System]: 'sys',
};

export const MODES: readonly Mode[] = Object.keys(MODE_NAMES).map(Number);

const VALID_MODES = MODES.reduce((set, mode) => set | (1 << mode), 0);

/** `State.Banks` has eight words for each value of M[3:0]: R8 to R14, then the SPSR. */
const enum Bank {
  FirstRegister = 8,
  SP = 13,
  LR = 14,
  Spsr = 15,
}

export function isValidMode(mode: number): boolean {
  return mode >>> 5 === 0 && ((VALID_MODES >> mode) & 1) !== 0;
}

/** The suffix of the mode's banked registers, such as `svc`. */
export function modeName(mode: Mode): string {
  return MODE_NAMES[mode];
}

export function hasSpsr(mode: Mode): boolean {
  return mode !== Mode.User && mode !== Mode.System;
}

function wordInBank(mode: Mode, n: number): number {
  return (State.Banks >> 2) + ((mode & 0xf) << 3) + n - Bank.FirstRegister;
}

/** Where R[n] of `mode` rests while it is not current (DDI 0406 B1.3.2). */
function homeOf(mode: Mode, n: number): number {
  const shared = n < Bank.SP ? mode !== Mode.Fiq : mode === Mode.System || (mode === Mode.Hyp && n === Bank.LR);
  return wordInBank(shared ? Mode.User : mode, n);
}

/** The index in `Core.words` of R[n] of `mode`, while the core is in mode `current`. It is n if the two share it. */
export function bankedSlot(current: Mode, mode: Mode, n: number): number {
  return n < Bank.FirstRegister || homeOf(mode, n) === homeOf(current, n) ? n : homeOf(mode, n);
}

export function spsrSlot(mode: Mode): number {
  return wordInBank(mode, Bank.Spsr);
}

/** Hyp mode uses the LR of User mode, which leaves its own place free. */
export const ELR_HYP_SLOT = wordInBank(Mode.Hyp, Bank.LR);

export function switchBanks(core: Core, from: Mode, to: Mode): void {
  if (from === to) return;
  const { words } = core;
  for (let n = from === Mode.Fiq || to === Mode.Fiq ? Bank.FirstRegister : Bank.SP; n <= Bank.LR; n++) {
    words[homeOf(from, n)] = words[n];
    words[n] = words[homeOf(to, n)];
  }
}

/** R0 to R14 as `mode` sees them, unsigned. */
export function readBanked(core: Core, mode: Mode, n: number): number {
  return core.words[bankedSlot(core.mode, mode, n)] >>> 0;
}

export function writeBanked(core: Core, mode: Mode, n: number, value: number): void {
  core.words[bankedSlot(core.mode, mode, n)] = value;
}

export function readSpsr(core: Core, mode: Mode): number {
  return core.words[spsrSlot(mode)] >>> 0;
}

export function writeSpsr(core: Core, mode: Mode, value: number): void {
  core.words[spsrSlot(mode)] = value;
}

export function readElrHyp(core: Core): number {
  return core.words[ELR_HYP_SLOT] >>> 0;
}

export function writeElrHyp(core: Core, value: number): void {
  core.words[ELR_HYP_SLOT] = value;
}
