import type { Core } from '../../src/cpu/core.js';
import { InputError } from '../../src/input-error.js';
import {
  BANKED_REGISTERS,
  CPSR,
  DOUBLE_REGISTERS,
  FPSCR,
  GENERAL_REGISTERS,
  QUAD_REGISTERS,
  type Register,
  SINGLE_REGISTERS,
  SYSTEM_VIEWS,
} from '../probe/registers.js';
import type { Connection } from './connection.js';
import { hexByte } from './framing.js';

export type NumberedRegisters = readonly (readonly [number, Register])[];

function numbered(first: number, registers: readonly Register[]): NumberedRegisters {
  return registers.map((register, index) => [first + index, register]);
}

/** The `g` packet. GDB's own numbering leaves a gap before the CPSR, where the FPA once was. */
export const CORE_SET = [...numbered(0, GENERAL_REGISTERS), ...numbered(25, [CPSR])];
export const VFP_SET = numbered(26, [...DOUBLE_REGISTERS, FPSCR]);
export const BANKED_SET = numbered(59, BANKED_REGISTERS);
export const SINGLE_SET = numbered(96, SINGLE_REGISTERS);
export const QUAD_SET = numbered(128, QUAD_REGISTERS);
/** These numbers move when a register is added. */
export const SYSTEM_SET = numbered(144, SYSTEM_VIEWS);

const BY_NUMBER = new Map([...CORE_SET, ...VFP_SET, ...BANKED_SET, ...SINGLE_SET, ...QUAD_SET, ...SYSTEM_SET]);

export function registerNumbered(number: number): Register {
  const register = BY_NUMBER.get(number);
  if (!register) throw new InputError(`there is no register ${number}`);
  return register;
}

/** In hex, in the byte order of the image, which is the one that GDB assumes. */
export function encodeRegister({ probe }: Connection, core: Core, register: Register): string {
  return encodeValue(register.read(core), register.bytes, probe.session.bigEndian);
}

/** Every stop reply holds seventeen words, so a word takes no arithmetic on bigints. */
function encodeValue(value: bigint, bytes: number, bigEndian: boolean): string {
  if (bytes > 4) {
    const [low, high] = [
      encodeValue(value & 0xffffffffn, 4, bigEndian),
      encodeValue(value >> 32n, bytes - 4, bigEndian),
    ];
    return bigEndian ? high + low : low + high;
  }
  const word = Number(value);
  let digits = '';
  for (let byte = 0; byte < bytes; byte++) digits += hexByte(word >>> (8 * (bigEndian ? bytes - 1 - byte : byte)));
  return digits;
}

export function decodeRegister({ probe }: Connection, bytes: Buffer): bigint {
  return BigInt(`0x${(probe.session.bigEndian ? bytes : Buffer.from(bytes).reverse()).toString('hex')}`);
}
