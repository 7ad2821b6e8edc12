import type { Core } from '../../cpu/core.js';
import { conditionHolds, FlagForm, FlagWord, writeFlags } from '../../cpu/flags.js';
import { State } from '../../cpu/state-layout.js';
import { type Access, accessBytes, isPlain, naturalAlignMask } from '../../memory/access.js';
import { type Arena, Page } from '../../memory/arena.js';
import { tableFor } from '../../memory/fast-tlb.js';
import type { InstructionCache } from '../instruction-cache.js';
import { branchTarget } from '../instruction.js';
import { Temporaries } from '../ir/host-operation.js';
import { BranchKind, Format, FORMAT_BYTES, NODE_WORDS, Op, OpWord } from '../ir/op.js';

/** A return counts as `Branched`, since its targets are not worth a profile. */
// prettier-ignore
export const enum Outcome { FellThrough, Branched, BranchedIndirectly, Redirected }

function mulHighUnsigned(a: number, b: number): number {
  // The rounded product is within 2 ** 11 of the true one, so taking off the exact low word leaves no doubt.
  return Math.round(((a >>> 0) * (b >>> 0) - (Math.imul(a, b) >>> 0)) / 2 ** 32);
}

function mulHighSigned(a: number, b: number): number {
  return Math.round((a * b - (Math.imul(a, b) >>> 0)) / 2 ** 32);
}

/** Executes the IR of one instruction. */
export class Evaluator {
  private readonly temporaries = new Temporaries();
  private readonly view: DataView;

  constructor(
    arena: Arena,
    private readonly instructions: InstructionCache,
  ) {
    this.view = arena.view;
  }

  /** Unless the instruction falls through, it has set `State.Location`. */
  evaluate(core: Core, start: number, location: number): Outcome {
    const { code } = this.instructions;
    const { words } = core;
    const values = this.temporaries.s32;
    let host = 0;
    core.redirected = false;
    for (let node = 0; ; node += NODE_WORDS) {
      const at = start + node;
      const op: Op = code[at] & OpWord.Mask;
      if (op === Op.End) return core.redirected ? Outcome.Redirected : Outcome.FellThrough;
      const a = code[at + 1];
      const b = code[at + 2];
      // prettier-ignore
      switch (op) {
        case Op.Constant: values[node] = a; break;
        case Op.Address: values[node] = (location & ~1) + a; break;
        case Op.Budget: values[node] = words[State.Budget >> 2]; break;
        case Op.GetRegister: values[node] = words[a]; break;
        case Op.SetRegister: words[a] = values[b]; break;
        case Op.Add: values[node] = values[a] + values[b]; break;
        case Op.Sub: values[node] = values[a] - values[b]; break;
        case Op.Mul: values[node] = Math.imul(values[a], values[b]); break;
        case Op.MulHighU: values[node] = mulHighUnsigned(values[a], values[b]); break;
        case Op.MulHighS: values[node] = mulHighSigned(values[a], values[b]); break;
        // The infinity or NaN of a division by zero is stored as 0.
        case Op.DivU: values[node] = (values[a] >>> 0) / (values[b] >>> 0); break;
        case Op.DivS: values[node] = values[a] / values[b]; break;
        case Op.And: values[node] = values[a] & values[b]; break;
        case Op.Or: values[node] = values[a] | values[b]; break;
        case Op.Xor: values[node] = values[a] ^ values[b]; break;
        case Op.Shl: values[node] = values[a] << values[b]; break;
        case Op.ShrU: values[node] = values[a] >>> values[b]; break;
        case Op.ShrS: values[node] = values[a] >> values[b]; break;
        case Op.Ror: values[node] = (values[a] >>> values[b]) | (values[a] << (32 - (values[b] & 31))); break;
        case Op.Eq: values[node] = values[a] === values[b] ? 1 : 0; break;
        case Op.Ne: values[node] = values[a] !== values[b] ? 1 : 0; break;
        case Op.LtU: values[node] = values[a] >>> 0 < values[b] >>> 0 ? 1 : 0; break;
        case Op.LtS: values[node] = values[a] < values[b] ? 1 : 0; break;
        case Op.Clz: values[node] = Math.clz32(values[a]); break;
        case Op.SignExtend8: values[node] = (values[a] << 24) >> 24; break;
        case Op.SignExtend16: values[node] = (values[a] << 16) >> 16; break;
        case Op.Select: values[node] = values[a] !== 0 ? values[b] : values[code[at + 3]]; break;
        case Op.FlagsOfAdd:
        case Op.FlagsOfSub:
          words[FlagWord.Left] = values[a];
          words[FlagWord.Right] = values[b];
          words[FlagWord.Result] = op === Op.FlagsOfAdd ? values[a] + values[b] : values[a] - values[b];
          words[FlagWord.Form] = op === Op.FlagsOfAdd ? FlagForm.AfterAddition : FlagForm.AfterSubtraction;
          break;
        case Op.SetNZ:
          words[FlagWord.Result] = values[a];
          words[FlagWord.Form] &= ~FlagForm.ForcedNegative;
          break;
        case Op.SetCarry:
          words[FlagWord.Form] = (words[FlagWord.Form] & ~(FlagForm.Carry | FlagForm.LazyCarry)) | values[a];
          break;
        case Op.SetOverflow:
          words[FlagWord.Form] = (words[FlagWord.Form] & ~(FlagForm.Overflow | FlagForm.LazyOverflow)) | (values[a] << 1);
          break;
        case Op.SetNZCV: writeFlags(words, values[a]); break;
        case Op.Condition: values[node] = conditionHolds(words, a) ? 1 : 0; break;
        case Op.GetState: this.read(node, b, core.base + a); break;
        case Op.SetState: this.write(code[at + 3], b, core.base + a); break;
        case Op.Count: words[a >> 2]++; break;
        case Op.Leave: core.requestAttention(); break;
        case Op.Span: host = locate(core, values[a], b); break;
        case Op.HostSpan: host = values[a] >>> 0; break;
        case Op.Load:
          if (host !== 0) this.read(node, b, host + a);
          else this.readPrepared(core, node, b, a);
          break;
        case Op.Store:
          if (host !== 0) this.write(code[at + 3], b, host + a);
          else this.writePrepared(core, code[at + 3], b, a);
          break;
        case Op.If: if (values[a] === 0) node = b - NODE_WORDS; break;
        case Op.Else: node = b - NODE_WORDS; break;
        case Op.EndIf: break;
        case Op.Branch:
          words[State.Location >> 2] = branchTarget(location, a, code[at + 3]);
          return Outcome.Branched;
        case Op.BranchIndirect:
          words[State.Location >> 2] = legalLocation(values[a]);
          return b === BranchKind.Return ? Outcome.Branched : Outcome.BranchedIndirectly;
        case Op.Call:
        case Op.System:
          values[node] = this.instructions.at(start).helpers[code[at + 3]](core, values[a], values[b]) ?? 0;
          break;
        case Op.Host:
          this.instructions.at(start).operations[code[at] >> OpWord.Bits].evaluate(this.temporaries, 4 * node, 4 * a, 4 * b, 4 * code[at + 3]);
          break;
      }
    }
  }

  private read(node: number, format: Format, host: number): void {
    const { view } = this;
    const values = this.temporaries.s32;
    // prettier-ignore
    switch (format) {
      case Format.I32: values[node] = view.getInt32(host, true); return;
      case Format.U8: values[node] = view.getUint8(host); return;
      case Format.S8: values[node] = view.getInt8(host); return;
      case Format.U16: values[node] = view.getUint16(host, true); return;
      case Format.S16: values[node] = view.getInt16(host, true); return;
    }
    for (let word = 0; word < NODE_WORDS; word++) {
      values[node + word] = 4 * word < FORMAT_BYTES[format] ? view.getInt32(host + 4 * word, true) : 0;
    }
  }

  private write(node: number, format: Format, host: number): void {
    const { view } = this;
    const values = this.temporaries.s32;
    const bytes = FORMAT_BYTES[format];
    if (bytes === 1) view.setInt8(host, values[node]);
    else if (bytes === 2) view.setInt16(host, values[node], true);
    else for (let done = 0; done < bytes; done += 4) view.setInt32(host + done, values[node + (done >> 2)], true);
  }

  private readPrepared({ mmu }: Core, node: number, format: Format, offset: number): void {
    const values = this.temporaries.s32;
    const bytes = FORMAT_BYTES[format];
    for (let word = 0; word < NODE_WORDS; word++) {
      values[node + word] = 4 * word < bytes ? mmu.readPrepared(offset + 4 * word, Math.min(bytes, 4)) : 0;
    }
    if (format === Format.S8) values[node] = (values[node] << 24) >> 24;
    if (format === Format.S16) values[node] = (values[node] << 16) >> 16;
  }

  private writePrepared({ mmu }: Core, node: number, format: Format, offset: number): void {
    const bytes = FORMAT_BYTES[format];
    for (let done = 0; done < bytes; done += 4) {
      mmu.writePrepared(offset + done, Math.min(bytes, 4), this.temporaries.s32[node + (done >> 2)]);
    }
  }
}

/** An ARM target with bit 1 set is UNPREDICTABLE; it is rounded down to a word. */
export function legalLocation(target: number): number {
  return target & 1 ? target : target & ~3;
}

/** The host address of an access, or 0 once the MMU has prepared it. */
function locate({ mmu }: Core, address: number, access: Access): number {
  const plain = isPlain(access) && !(address & naturalAlignMask(access));
  const inOnePage = (address & Page.OffsetMask) + accessBytes(access) <= Page.Size;
  const host = plain && inOnePage ? mmu.fast.lookUp(tableFor(access), address) : 0;
  return host !== 0 ? host : mmu.prepare(address >>> 0, access);
}
