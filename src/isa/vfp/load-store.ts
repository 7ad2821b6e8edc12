import { ContextBit } from '../../cpu/context.js';
import type { Builder, Value } from '../../engine/ir/builder.js';
import { Format } from '../../engine/ir/op.js';
import { baseRegister, PC } from '../integer/registers.js';
import { nullChecked } from '../integer/thumbee.js';
import { unpredictableIf } from '../replacement.js';
import { requireVfp } from '../system/extension-access.js';
import { DOUBLES, type Fields, type Precision, PRECISIONS, registersExist } from './precision.js';

type TransferFields = Fields<'U' | 'D' | 'Rn' | 'Vd' | 'sz' | 'imm8'>;

const MOST_DOUBLES = 16;

/** Moves `count` registers from `first` on. A big-endian double has its top word first. */
function transfer(b: Builder, load: boolean, address: Value, precision: Precision, first: number, count: number): void {
  const bytes = count * precision.bytes;
  const span = b.span(load ? 'read' : 'write', address, bytes, { align: 4 });
  const bigEndian = b.context.has(ContextBit.BigEndian);
  const [format, step] = bigEndian ? [Format.I32, 4] : [precision.storage, precision.bytes];
  const swap = bigEndian && precision === DOUBLES ? 4 : 0;
  for (let offset = 0; offset < bytes; offset += step) {
    const register = first + (offset ^ swap);
    if (load) b.setState(format, register, span.load(format, offset));
    else span.store(format, offset, b.state(format, register));
  }
}

/** VLDR Dd, [Rn, #±imm] and VSTR Dd, [Rn, #±imm] */
export function transferOne(load: boolean): (b: Builder, fields: TransferFields) => void {
  return (b, { U, D, Rn, Vd, sz, imm8 }) => {
    unpredictableIf(Rn === PC && !load && b.context.thumb);
    requireVfp(b);
    const precision = PRECISIONS[sz];
    const address = b.add(baseRegister(b, Rn), (U ? 4 : -4) * imm8);
    nullChecked(b, Rn, () => transfer(b, load, address, precision, precision.register(Vd, D), 1));
  };
}

/**
 * VLDM{IA|DB} Rn{!}, list and VSTM{IA|DB} Rn{!}, list, which include VPOP and VPUSH.
 * An odd `imm8` with doubles is FLDMX or FSTMX, which move the base by one more word.
 */
export function transferMany(load: boolean): (b: Builder, fields: TransferFields & Fields<'W'>) => void {
  return (b, { U, D, W, Rn, Vd, sz, imm8 }) => {
    const precision = PRECISIONS[sz];
    const first = precision.register(Vd, D);
    const count = imm8 >> sz;
    unpredictableIf(Rn === PC && (W === 1 || b.context.thumb));
    unpredictableIf(count === 0 || (sz === 1 && count > MOST_DOUBLES) || !registersExist(precision, first, count));
    requireVfp(b);
    const base = b.register(Rn);
    const moved = b.add(base, (U ? 4 : -4) * imm8);
    nullChecked(b, Rn, () => {
      transfer(b, load, U ? base : moved, precision, first, count);
      if (W) b.setRegister(Rn, moved);
    });
  };
}
