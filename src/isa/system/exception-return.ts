import { bit, bitCount } from '../../bits.js';
import { bankedSlot, ELR_HYP_SLOT, hasSpsr, isValidMode, spsrSlot } from '../../cpu/banked-registers.js';
import { ContextBit } from '../../cpu/context.js';
import { Mode } from '../../cpu/psr.js';
import { returnFromException } from '../../cpu/status-writes.js';
import type { Builder, Value, Word } from '../../engine/ir/builder.js';
import { Format } from '../../engine/ir/op.js';
import type { MultipleTransfer } from '../integer/load-store-multiple.js';
import { LR, PC, SP } from '../integer/registers.js';
import { rejectInsideItBlock, rejectPc } from '../integer/unpredictable.js';
import { undefinedIf, unpredictableIf } from '../replacement.js';
import { readSlot, writeSlot } from './state-words.js';

type Addressing = Pick<MultipleTransfer, 'P' | 'U' | 'W'>;

/** The distance from the base to the lowest address of a transfer of `bytes`. */
function lowestOffset({ P, U }: Addressing, bytes: number): number {
  return (U ? 0 : -bytes) + (P === U ? 4 : 0);
}

function registersIn(list: number): number[] {
  return Array.from({ length: 16 }, (_, n) => n).filter((n) => bit(list, n));
}

/** Most of this file's instructions exist only in the PL1 modes that have an SPSR. */
function requireExceptionMode({ context }: Builder): void {
  undefinedIf(context.mode === Mode.Hyp);
  unpredictableIf(!hasSpsr(context.mode));
}

function checkReturn(b: Builder): void {
  rejectInsideItBlock(b);
  unpredictableIf(b.context.has(ContextBit.DebugState));
}

function returnWithSpsr(b: Builder, address: Word): void {
  checkReturn(b);
  b.system(returnFromException, address, readSlot(b, spsrSlot(b.context.mode)));
}

/** SUBS PC, LR, #imm and the other data-processing instructions that set the flags and write the PC. */
export function returnTo(b: Builder, address: Word): void {
  requireExceptionMode(b);
  returnWithSpsr(b, address);
}

/** ERET */
export function exceptionReturn(b: Builder): void {
  if (b.context.mode === Mode.Hyp) returnWithSpsr(b, readSlot(b, ELR_HYP_SLOT));
  else returnTo(b, b.register(LR));
}

/** RFE{IA,IB,DA,DB} Rn{!} */
export function returnFromStack(b: Builder, fields: Addressing & { readonly Rn: number }): void {
  const { Rn, U, W } = fields;
  undefinedIf(b.context.mode === Mode.Hyp);
  unpredictableIf(b.context.mode === Mode.User);
  rejectPc(Rn);
  checkReturn(b);
  const offset = lowestOffset(fields, 8);
  b.system((core) => {
    const saved = core.mmu.readWords(core.words[Rn] + offset, 2);
    core.pmu.wordsRead(core.words[Rn] + offset, 2);
    if (W) core.words[Rn] += U ? 8 : -8;
    returnFromException(core, saved[0], saved[1]);
  });
}

/** SRS{IA,IB,DA,DB} SP{!}, #mode */
export function storeReturnState(b: Builder, fields: Addressing & { readonly mode: Mode }): void {
  const { mode, U, W } = fields;
  const { context } = b;
  requireExceptionMode(b);
  unpredictableIf(
    !isValidMode(mode) || mode === Mode.Hyp || (mode === Mode.Monitor && !context.has(ContextBit.Secure)),
  );
  const stack = bankedSlot(context.mode, mode, SP);
  const base = readSlot(b, stack);
  const memory = b.span('write', b.add(base, lowestOffset(fields, 8)), 8, { align: 4 });
  memory.store(Format.I32, 0, b.register(LR));
  memory.store(Format.I32, 4, readSlot(b, spsrSlot(context.mode)));
  if (W) writeSlot(b, stack, b.add(base, U ? 8 : -8));
}

/** LDM{IA,IB,DA,DB} Rn{!}, {registers, PC}^ */
export function loadMultipleAndReturn(b: Builder, transfer: MultipleTransfer): void {
  const { Rn, list, U, W } = transfer;
  requireExceptionMode(b);
  checkReturn(b);
  rejectPc(Rn);
  unpredictableIf(W === 1 && bit(list, Rn));
  const registers = registersIn(list);
  const count = registers.length + 1;
  const offset = lowestOffset(transfer, 4 * count);
  const spsr = spsrSlot(b.context.mode);
  b.system((core) => {
    const { words } = core;
    const loaded = core.mmu.readWords(words[Rn] + offset, count);
    core.pmu.wordsRead(words[Rn] + offset, count);
    if (W) words[Rn] += U ? 4 * count : -4 * count;
    for (let index = 0; index < registers.length; index++) words[registers[index]] = loaded[index];
    returnFromException(core, loaded[count - 1], words[spsr]);
  });
}

function userTransfer(b: Builder, transfer: MultipleTransfer): { address: Value; bytes: number; slots: number[] } {
  const { Rn, list, W } = transfer;
  requireExceptionMode(b);
  rejectPc(Rn);
  unpredictableIf(list === 0 || W === 1);
  const bytes = 4 * bitCount(list);
  const slots = registersIn(list).map((n) => (n === PC ? PC : bankedSlot(b.context.mode, Mode.User, n)));
  return { address: b.add(b.register(Rn), lowestOffset(transfer, bytes)), bytes, slots };
}

/** LDM{IA,IB,DA,DB} Rn, {registers}^ */
export function loadUserRegisters(b: Builder, transfer: MultipleTransfer): void {
  const { address, bytes, slots } = userTransfer(b, transfer);
  const memory = b.span('read', address, bytes, { align: 4 });
  const values = slots.map((_, index) => memory.load(Format.I32, 4 * index));
  slots.forEach((slot, index) => writeSlot(b, slot, values[index]));
}

/** STM{IA,IB,DA,DB} Rn, {registers}^ */
export function storeUserRegisters(b: Builder, transfer: MultipleTransfer): void {
  const { address, bytes, slots } = userTransfer(b, transfer);
  const memory = b.span('write', address, bytes, { align: 4 });
  slots.forEach((slot, index) => memory.store(Format.I32, 4 * index, readSlot(b, slot)));
}
