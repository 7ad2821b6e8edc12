import { hasSpsr, spsrSlot } from '../../cpu/banked-registers.js';
import { ContextBit } from '../../cpu/context.js';
import type { Core } from '../../cpu/core.js';
import { Mode, Psr } from '../../cpu/psr.js';
import { State } from '../../cpu/state-layout.js';
import { writeCpsr } from '../../cpu/status-writes.js';
import type { Builder, Word } from '../../engine/ir/builder.js';
import { Format, Likelihood } from '../../engine/ir/op.js';
import { rejectInItBlock, rejectPc } from '../integer/unpredictable.js';
import { undefinedIf, unpredictableIf } from '../replacement.js';
import { readSlot, writeSlot } from './state-words.js';

const STATUS = State.Status >> 2;
const APSR = Psr.NZCV | Psr.Q | Psr.GE;

/** MRS Rd, CPSR; MRS Rd, SPSR. The execution state bits of the CPSR show only in Debug state. */
export function moveFromStatus(b: Builder, { Rd, R }: Record<'Rd' | 'R', number>): void {
  const { context } = b;
  rejectPc(Rd);
  unpredictableIf(R === 1 && !hasSpsr(context.mode));
  if (R) b.setRegister(Rd, readSlot(b, spsrSlot(context.mode)));
  else if (context.has(ContextBit.DebugState))
    b.setRegister(
      Rd,
      b.system((core) => core.cpsr | 0),
    );
  else b.setRegister(Rd, b.or(b.nzcv(), b.and(readSlot(b, STATUS), ~Psr.J)));
}

/** Writes the bits of `mask`. It stays in compiled code unless the mode or E changes, or an interrupt may be let in. */
function writeStatus(b: Builder, value: Word, mask: number): void {
  const inPlace = (): void => {
    if (mask & Psr.NZCV) b.setNZCV(value);
    writeSlot(b, STATUS, value, mask & (Psr.Q | Psr.GE | Psr.AIF));
  };
  const inFull = (): void => void b.system(writeCpsr, value, mask);
  const present = b.context.mode | (b.context.has(ContextBit.BigEndian) ? Psr.E : 0);
  const contextBits = mask & (Psr.M | Psr.E);
  const masks = mask & Psr.AIF;
  if (typeof value === 'number' && (value ^ present) & contextBits) return inFull();
  const hazards = [];
  if (typeof value !== 'number' && contextBits) hazards.push(b.and(b.xor(value, present), contextBits));
  if (typeof value === 'number' ? ~value & masks : masks) hazards.push(b.state(Format.I32, State.Lines));
  if (hazards.length === 0) inPlace();
  else
    b.when(
      hazards.reduce((x, y) => b.or(x, y)),
      inFull,
      inPlace,
      Likelihood.Unlikely,
    );
}

/** MSR CPSR_fields, value; MSR SPSR_fields, value. `mask` has a bit for each byte. */
export function moveToStatus(b: Builder, { R, mask }: Record<'R' | 'mask', number>, value: Word): void {
  const { context } = b;
  unpredictableIf(mask === 0 || (R === 1 && !hasSpsr(context.mode)));
  const bytes = [0, 1, 2, 3].reduce((sum, n) => ((mask >> n) & 1 ? sum | (0xff << (8 * n)) : sum), 0);
  if (R) writeSlot(b, spsrSlot(context.mode), value, bytes & ~Psr.Reserved);
  else if (context.has(ContextBit.DebugState)) b.system(writeCpsr, value, bytes);
  else writeStatus(b, value, bytes & (APSR | Psr.E | (context.mode === Mode.User ? 0 : Psr.AIF | Psr.M)));
}

export function moveRegisterToStatus(b: Builder, fields: Record<'R' | 'mask' | 'Rn', number>): void {
  rejectPc(fields.Rn);
  moveToStatus(b, fields, b.register(fields.Rn));
}

// prettier-ignore
export const enum Imod { None = 0, Reserved = 1, Enable = 2, Disable = 3 }

const AIF_SHIFT = 6;

/** CPSIE iflags{, #mode}; CPSID iflags{, #mode}; CPS #mode */
export function changeProcessorState(
  b: Builder,
  { imod, M, aif, mode }: Record<'imod' | 'M' | 'aif' | 'mode', number>,
): void {
  rejectInItBlock(b);
  unpredictableIf(imod === Imod.Reserved || (imod === Imod.None) !== (aif === 0));
  unpredictableIf(M === 0 && (mode !== 0 || imod === Imod.None));
  if (b.context.mode === Mode.User) return;
  writeStatus(b, (imod === Imod.Disable ? Psr.AIF : 0) | mode, (aif << AIF_SHIFT) | (M ? Psr.M : 0));
}

/** SETEND BE; SETEND LE */
export function setEndianness(b: Builder, { E }: { readonly E: number }): void {
  rejectInItBlock(b);
  writeStatus(b, E ? Psr.E : 0, Psr.E);
}

function selectThumbEE(core: Core, enter: number): void {
  writeCpsr(core, enter ? Psr.J : 0, Psr.J);
}

/** ENTERX; LEAVEX */
export function changeThumbEEState(b: Builder, { J }: { readonly J: number }): void {
  rejectInItBlock(b);
  undefinedIf(J === 1 && b.context.mode === Mode.Hyp);
  b.system(selectThumbEE, J);
}
