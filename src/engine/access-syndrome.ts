import { requiredAlignMask } from '../memory/access.js';
import type { Instruction } from './instruction.js';
import { Format, FORMAT_BYTES, NODE_WORDS, Op } from './ir/op.js';

// prettier-ignore
const enum Iss { Valid = 1 << 24, SizeShift = 22, SignExtend = 1 << 21, RegisterShift = 16 }

/**
 * The instruction syndrome of a stage 2 Data Abort (DDI 0406 B3.13.6). It is valid for a plain load or store of one
 * core register, other than the PC, without write-back; the IR shows whether an instruction is one.
 */
export function accessSyndrome({ code, start }: Instruction): number {
  const transfers: number[] = [];
  const written: number[] = [];
  for (let at = start; code[at] !== Op.End; at += NODE_WORDS) {
    const op = code[at];
    if (op === Op.Load || op === Op.Store) transfers.push(at);
    else if (op === Op.SetRegister) written.push(code[at + 1]);
    else if (op === Op.SetState || op === Op.BranchIndirect) return 0;
    else if (op === Op.Span && requiredAlignMask(code[at + 2]) !== 0) return 0;
  }
  if (transfers.length !== 1) return 0;
  const [op, , format, stored] = code.subarray(transfers[0]);
  if (format > Format.I32 || written.length !== (op === Op.Load ? 1 : 0)) return 0;
  let register = written[0];
  if (op === Op.Store) {
    // A big-endian store swaps the register's bytes first.
    let source = start + stored;
    while (code[source] >= Op.Add && code[source] <= Op.Ror) source = start + code[source + 1];
    if (code[source] !== Op.GetRegister) return 0;
    register = code[source + 1];
  }
  const signed = format === Format.S8 || format === Format.S16 ? Iss.SignExtend : 0;
  return Iss.Valid | ((FORMAT_BYTES[format] >> 1) << Iss.SizeShift) | signed | (register << Iss.RegisterShift);
}
