import type { Core } from './core.js';
import type { Register32, Register64, SystemRegister } from './system-register.js';

/** None of these checks privilege. Values are unsigned; `secure` picks the copy of a banked register. */

/** The value of a register, with no side effect. */
export function peekRegister(core: Core, row: Register32, secure?: boolean): number;
export function peekRegister(core: Core, row: Register64, secure?: boolean): bigint;
export function peekRegister(core: Core, row: SystemRegister, secure?: boolean): number | bigint;
export function peekRegister(core: Core, row: SystemRegister, secure = core.secureBank): number | bigint {
  if (row.width === 32) return row.value ? row.value(core, secure) >>> 0 : core.get(row, secure);
  return row.value ? BigInt.asUintN(64, row.value(core, secure)) : core.get64(row, secure);
}

/** A real read, with its side effects. */
export function readRegister(core: Core, row: Register32): number;
export function readRegister(core: Core, row: Register64): bigint;
export function readRegister(core: Core, row: SystemRegister): number | bigint;
export function readRegister(core: Core, row: SystemRegister): number | bigint {
  const secure = core.secureBank;
  if (!row.read) return peekRegister(core, row, secure);
  return row.width === 32 ? row.read(core, secure) >>> 0 : BigInt.asUintN(64, row.read(core, secure));
}

export function writeRegister(core: Core, row: SystemRegister, value: number | bigint, secure = core.secureBank): void {
  if (row.width === 32) write32(core, row, Number(value) >>> 0, secure);
  else write64(core, row, BigInt.asUintN(64, BigInt(value)), secure);
  row.changed?.(core, secure);
  if (row.operation) return;
  core.debug.contextChanged();
  core.pmu.contextChanged();
}

function write32(core: Core, row: Register32, value: number, secure: boolean): void {
  const writable = row.writable ?? -1;
  if (row.write) row.write(core, value, secure);
  else core.set(row, (core.get(row, secure) & ~writable) | (value & writable), secure);
}

function write64(core: Core, row: Register64, value: bigint, secure: boolean): void {
  const writable = row.writable ?? -1n;
  if (row.write) row.write(core, value, secure);
  else core.set64(row, (core.get64(row, secure) & ~writable) | (value & writable), secure);
}
