import { checkAccess, describeAccess, type RegisterAccess } from '../../cpu/access-rules.js';
import { ContextBit } from '../../cpu/context.js';
import type { Core } from '../../cpu/core.js';
import { CACHE_OPERATIONS, checksAddress, HCR, HSTR } from '../../cpu/cp15.js';
import { Mode } from '../../cpu/psr.js';
import { peekRegister, readRegister, writeRegister } from '../../cpu/register-access.js';
import { findByEncoding } from '../../cpu/register-table.js';
import { State } from '../../cpu/state-layout.js';
import { ExceptionClass, instructionSyndrome, moveIss, movePairIss } from '../../cpu/syndrome.js';
import type { Encoding32, Encoding64, Register32 } from '../../cpu/system-register.js';
import type { Builder, Value } from '../../engine/ir/builder.js';
import { Format, Likelihood } from '../../engine/ir/op.js';
import { modelMaintenance } from '../../pmu/instrument.js';
import { baseRegister, PC } from '../integer/registers.js';
import { nullChecked } from '../integer/thumbee.js';
import { rejectPc } from '../integer/unpredictable.js';
import { replaceWith, undefinedIf, unpredictableIf } from '../replacement.js';
import { readSlot, writeSlot } from './state-words.js';

/** An access that the mode has the privilege for. */
export type PermittedAccess = RegisterAccess & { readonly row: Register32 };

function accessTo(
  b: Builder,
  encoding: Encoding32 | Encoding64,
  write: boolean,
  exceptionClass: ExceptionClass,
  iss: number,
): RegisterAccess {
  const syndrome = instructionSyndrome(exceptionClass, 4, iss);
  const access = describeAccess(b.context, findByEncoding(encoding, write), write, syndrome, encoding);
  undefinedIf(!access.row && access.hcrTraps === 0 && access.hstrTraps === 0);
  if (!access.row) replaceWith((core) => checkAccess(core, access));
  return access;
}

/** Leaves compiled code only if the access has a rule of its own, or a trap is set for it. */
function emitChecks(b: Builder, access: PermittedAccess): void {
  const check = (): void => void b.system((core) => checkAccess(core, access));
  if (access.row.check || access.lockable) return check();
  if (access.hcrTraps === 0 && access.hstrTraps === 0) return;
  const trapped = b.or(b.and(readSlot(b, HCR.slot), access.hcrTraps), b.and(readSlot(b, HSTR.slot), access.hstrTraps));
  b.when(trapped, check, undefined, Likelihood.Unlikely);
}

function slotOf({ context }: Builder, row: Register32): number {
  return context.has(ContextBit.NonSecureBank) ? row.slot : row.secureSlot;
}

export function emitRead(b: Builder, access: PermittedAccess): Value {
  const { context } = b;
  const guest = !context.has(ContextBit.Secure) && context.mode !== Mode.Hyp;
  const row = (guest && access.row.virtualizedBy) || access.row;
  emitChecks(b, access);
  return row.value || row.read ? b.system((core) => readRegister(core, row) | 0) : readSlot(b, slotOf(b, row));
}

function writeAsInstruction(core: Core, row: Register32, value: number): void {
  const writable = row.nonSecureWritable && !core.secure ? row.nonSecureWritable(core) : -1;
  writeRegister(core, row, (value & writable) | (core.get(row) & ~writable));
  core.pmu.registerWritten(row);
}

/** A span of no bytes translates its address as cache maintenance does, and stays in compiled code on a TLB hit. */
function maintainInline(b: Builder, row: Register32, operand: Value): boolean {
  const operation = CACHE_OPERATIONS.get(row);
  if (!operation) return false;
  if (checksAddress(operation)) b.span('read', operand, 0);
  modelMaintenance(b, operation, operand);
  return true;
}

export function emitWrite(b: Builder, access: PermittedAccess, value: Value): void {
  const { row } = access;
  emitChecks(b, access);
  if (maintainInline(b, row, value)) return;
  if (row.write || row.changed || row.nonSecureWritable)
    b.system((core, word) => writeAsInstruction(core, row, word), value);
  else writeSlot(b, slotOf(b, row), value, row.writable);
}

/** Where Rt is the PC, a read sets the flags. */
export function setRegisterOrFlags(b: Builder, Rt: number, value: Value): void {
  if (Rt === PC) b.setNZCV(value);
  else b.setRegister(Rt, value);
}

type MoveFields = Record<'cp15' | 'opc1' | 'CRm' | 'Rt' | 'L', number>;

/** MRC p14|p15, opc1, Rt, CRn, CRm, opc2; MCR likewise */
export function moveCoprocessor(
  b: Builder,
  { cp15, opc1, CRn, CRm, opc2, Rt, L }: MoveFields & Record<'CRn' | 'opc2', number>,
): void {
  unpredictableIf(Rt === PC && !L);
  const iss = moveIss(opc1, CRn, CRm, opc2, Rt, L === 1);
  const exceptionClass = cp15 ? ExceptionClass.Cp15 : ExceptionClass.Cp14;
  const access = accessTo(b, [cp15 ? 15 : 14, opc1, CRn, CRm, opc2], !L, exceptionClass, iss) as PermittedAccess;
  if (L) setRegisterOrFlags(b, Rt, emitRead(b, access));
  else emitWrite(b, access, b.register(Rt));
}

/** MRRC p14|p15, opc1, Rt, Rt2, CRm; MCRR likewise */
export function moveCoprocessorPair(
  b: Builder,
  { cp15, opc1, CRm, Rt, Rt2, L }: MoveFields & { readonly Rt2: number },
): void {
  rejectPc(Rt, Rt2);
  unpredictableIf(L === 1 && Rt === Rt2);
  const exceptionClass = cp15 ? ExceptionClass.Cp15Pair : ExceptionClass.Cp14Pair;
  const access = accessTo(b, [cp15 ? 15 : 14, opc1, CRm], !L, exceptionClass, movePairIss(opc1, CRm, Rt, Rt2, L === 1));
  const row = access.row!;
  b.system((core) => {
    const { words, view } = core;
    checkAccess(core, access);
    if (!L) {
      writeRegister(core, row, (BigInt(words[Rt2]) << 32n) | BigInt(words[Rt] >>> 0));
      return core.pmu.registerWritten(row);
    }
    view.setBigUint64(State.Scratch, BigInt(readRegister(core, row)), true);
    words[Rt] = words[State.Scratch >> 2];
    words[Rt2] = words[(State.Scratch >> 2) + 1];
  });
}

/** DBGDTRTXint when written, and DBGDTRRXint when read. */
const DATA_TRANSFER: Encoding32 = [14, 0, 0, 5, 0];

/** LDC p14, c5, address; STC p14, c5, address */
export function transferDebugData(
  b: Builder,
  { P, U, W, L, Rn, imm8 }: Record<'P' | 'U' | 'W' | 'L' | 'Rn' | 'imm8', number>,
): void {
  undefinedIf(!P && !U && !W);
  unpredictableIf(Rn === PC && (W === 1 || (b.context.thumb && !(L && P))));
  const form = (+(Rn === PC) << 2) | (P << 1) | W;
  const iss = (imm8 << 12) | (Rn << 5) | (U << 4) | (form << 1) | L;
  const access = accessTo(b, DATA_TRANSFER, L === 1, ExceptionClass.Cp14Memory, iss) as PermittedAccess;
  const { row } = access;
  nullChecked(b, Rn, () => {
    b.system((core) => checkAccess(core, access));
    const base = baseRegister(b, Rn);
    const moved = b.add(base, U ? 4 * imm8 : -4 * imm8);
    const memory = b.span(L ? 'read' : 'write', P ? moved : base, 4, { align: 4 });
    if (L) {
      b.system((core, word) => writeRegister(core, row, word), memory.load(Format.I32, 0));
    } else {
      // A store that aborts must leave the word in the register.
      memory.store(
        Format.I32,
        0,
        b.system((core) => peekRegister(core, row) | 0),
      );
      b.system((core) => void readRegister(core, row));
    }
    if (W) b.setRegister(Rn, moved);
  });
}
