import type { Core } from '../../cpu/core.js';
import { State } from '../../cpu/state-layout.js';
import { F32, F64, type FloatOperations, type FloatType } from '../../engine/ir/float.js';
import { Format } from '../../engine/ir/op.js';
import { DOUBLE, type FloatFormat, SINGLE } from '../../float/format.js';

/** The fields of an encoding that a semantic function reads. */
export type Fields<Name extends string> = Readonly<Record<Name, number>>;
/** Those of an instruction with one source and one destination. */
export type UnaryFields = Fields<'sz' | 'Vd' | 'D' | 'Vm' | 'M'>;

/** One of the two views of the extension registers. A register is named by its offset in the core's state. */
export interface Precision<T extends FloatType = FloatType> {
  readonly format: FloatFormat;
  readonly storage: Format.F32 | Format.F64;
  readonly bytes: number;
  readonly host: FloatOperations<T>;
  /** The register that a four-bit field and its extra bit name, such as Vd and D. */
  register(field: number, extra: number): number;
  readBits(core: Core, register: number): bigint;
  writeBits(core: Core, register: number, bits: bigint): void;
  /** These two lose the pattern of a NaN. */
  readNumber(core: Core, register: number): number;
  writeNumber(core: Core, register: number, value: number): void;
}

export const SINGLES: Precision<'f32'> = {
  format: SINGLE,
  storage: Format.F32,
  bytes: 4,
  host: F32,
  register: (field, extra) => State.Extension + 4 * ((field << 1) | extra),
  readBits: ({ view }, register) => BigInt(view.getUint32(register, true)),
  writeBits: ({ view }, register, bits) => view.setUint32(register, Number(bits), true),
  readNumber: ({ view }, register) => view.getFloat32(register, true),
  writeNumber: ({ view }, register, value) => view.setFloat32(register, value, true),
};

export const DOUBLES: Precision<'f64'> = {
  format: DOUBLE,
  storage: Format.F64,
  bytes: 8,
  host: F64,
  register: (field, extra) => State.Extension + 8 * ((extra << 4) | field),
  readBits: ({ view }, register) => view.getBigUint64(register, true),
  writeBits: ({ view }, register, bits) => view.setBigUint64(register, bits, true),
  readNumber: ({ view }, register) => view.getFloat64(register, true),
  writeNumber: ({ view }, register, value) => view.setFloat64(register, value, true),
};

/** Indexed by an instruction's `sz` bit. */
export const PRECISIONS: readonly Precision[] = [SINGLES, DOUBLES];

/** Whether `count` registers from `first` on all exist. */
export function registersExist(precision: Precision, first: number, count: number): boolean {
  return first + count * precision.bytes <= State.Extension + 32 * precision.bytes;
}
