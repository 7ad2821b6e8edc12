import { State } from '../../cpu/state-layout.js';
import type { Access } from '../../memory/access.js';
import { TlbTable } from '../../memory/fast-tlb.js';
import type { Instruction } from '../instruction.js';
import { FORMAT_TYPES, type Helper, Likelihood, NODE_WORDS, Op, OpWord, type ValueType } from '../ir/op.js';
import type { ExtensionCache } from './extension-cache.js';
import type { FlagEmitter } from './flag-emitter.js';
import type { Frame, TemporaryCounts } from './frame.js';
import type { FunctionWriter } from './function-writer.js';
import { Wasm, WasmType } from './opcodes.js';
import type { Path } from './path.js';
import { Service } from './runtime.js';
import type { SpanEmitter } from './span-emitter.js';
import { isPure, Placement, planValues } from './value-plan.js';

/** What an instruction needs from the region around it. */
export interface Surroundings {
  readonly frame: Frame;
  readonly flags: FlagEmitter;
  readonly extension: ExtensionCache;
  readonly spans: SpanEmitter;
  /** Leaves for the scheduler, after the instruction. `State.Location` has been set. */
  leaveAfter(): void;
  /** Leaves for the interpreter, in front of the instruction. */
  restart(): void;
  /** The same, for an access that compiled code cannot make. */
  missed(): void;
  /** Follows the branch of an IR node; the target of an indirect one is on the stack. */
  branch(node: number): void;
  /** How likely the arm of an If is, given the IR node that ends it. */
  likelihood(lastNode: number): Likelihood;
  helperNumber(helper: Helper): number;
}

const SP = 13;

const PLAIN_OPCODES: Partial<Record<Op, Wasm>> = {
  [Op.Add]: Wasm.Add,
  [Op.Sub]: Wasm.Sub,
  [Op.Mul]: Wasm.Mul,
  [Op.And]: Wasm.And,
  [Op.Or]: Wasm.Or,
  [Op.Xor]: Wasm.Xor,
  [Op.Shl]: Wasm.Shl,
  [Op.ShrU]: Wasm.ShrU,
  [Op.ShrS]: Wasm.ShrS,
  [Op.Ror]: Wasm.Rotr,
  [Op.Eq]: Wasm.Eq,
  [Op.Ne]: Wasm.Ne,
  [Op.LtU]: Wasm.LtU,
  [Op.LtS]: Wasm.LtS,
  [Op.Clz]: Wasm.Clz,
  [Op.SignExtend8]: Wasm.Extend8S,
  [Op.SignExtend16]: Wasm.Extend16S,
};

/** Writes the IR of one instruction as WebAssembly. */
export class InstructionEmitter {
  private readonly frame: Frame;
  private readonly code: FunctionWriter;
  private readonly plan: readonly Placement[];
  private readonly temporariesInUse: TemporaryCounts;
  /** By node index. */
  private readonly locals: number[] = [];
  /** The local with the host address of the last span, less the TLB's bias. */
  private pointer = 0;
  /** The condition under which registers are being written, without a branch. */
  private guard: number | undefined;

  constructor(
    private readonly around: Surroundings,
    private readonly instruction: Instruction,
    private readonly location: number,
  ) {
    this.frame = around.frame;
    this.code = around.frame.code;
    this.plan = instruction.plan ??= planValues(instruction);
    this.temporariesInUse = this.frame.beginInstruction();
  }

  /** Returns whether the code falls through to the next instruction. */
  emit(): boolean {
    return this.arm(0);
  }

  private word(index: number): number {
    return this.instruction.code[this.instruction.start + index];
  }

  private arm(first: number): boolean {
    for (let node = first; ; node += NODE_WORDS) {
      const op: Op = this.word(node) & OpWord.Mask;
      if (op === Op.End || op === Op.Else || op === Op.EndIf) return true;
      if (op === Op.System) {
        this.around.restart();
        return false;
      }
      if (op === Op.Branch || op === Op.BranchIndirect) {
        if (op === Op.BranchIndirect) this.push(this.word(node + 1));
        this.around.branch(node);
        this.frame.beginInstruction(this.temporariesInUse);
        return false;
      }
      // A host operation may use a value inside a branch of its own, which is too late to load it.
      if (op === Op.GetRegister) this.frame.load(1 << this.word(node + 1));
      if (op === Op.If) {
        node = this.conditional(node);
        if (node < 0) return false;
      } else if (!isPure(op)) this.effect(op, node);
      else if (this.plan[node / NODE_WORDS] === Placement.Local) {
        this.compute(op, node);
        this.keep(node, this.typeOf(op, node));
      }
    }
  }

  /** Returns the offset of the EndIf, or -1 if neither arm comes to it. */
  private conditional(node: number): number {
    const { frame, code } = this;
    let end = this.word(node + 2) - NODE_WORDS;
    if (this.isSelection(node, end)) {
      this.guard = this.word(node + 1);
      this.arm(node + NODE_WORDS);
      this.guard = undefined;
      return end;
    }
    this.push(this.word(node + 1));
    code.if(this.word(node + 3) || this.around.likelihood(end - NODE_WORDS));
    const before = frame.path;
    const arm = (first: number): Path | undefined => {
      frame.path = before.fork();
      if (!this.arm(first)) return undefined;
      frame.flush(~before.valid);
      frame.addCounts(frame.path.counts.slice(before.counts.length));
      frame.path.counts = before.counts;
      return frame.path;
    };
    const afterThen = arm(node + NODE_WORDS);
    let afterElse: Path | undefined = before;
    if (this.word(end) === Op.Else) {
      code.else();
      afterElse = arm(end + NODE_WORDS);
      end = this.word(end + 2) - NODE_WORDS;
    }
    code.end();
    if (afterThen) afterElse?.join(afterThen);
    frame.path = afterElse ?? afterThen ?? before;
    if (afterThen ?? afterElse) return end;
    code.byte(Wasm.Unreachable);
    return -1;
  }

  /** Whether an If only computes or loads registers. Compilers predicate what is hard to predict, so it should not branch. */
  private isSelection(node: number, end: number): boolean {
    if (this.word(this.word(node + 1)) !== Op.Condition || this.word(end) !== Op.EndIf) return false;
    for (let inner = node + NODE_WORDS; inner < end; inner += NODE_WORDS) {
      const op: Op = this.word(inner);
      const reads = op === Op.Load || (op === Op.Span && this.around.spans.maySpeculate(this.word(inner + 2)));
      if ((op > Op.Select && !reads) || op === Op.DivU || op === Op.DivS) return false;
    }
    return true;
  }

  private effect(op: Op, node: number): void {
    const { code, frame } = this;
    const { flags } = this.around;
    const a = this.word(node + 1);
    const b = this.word(node + 2);
    const c = this.word(node + 3);
    switch (op) {
      case Op.SetRegister:
        this.push(b);
        if (this.guard !== undefined) {
          frame.get(State.Registers + 4 * a);
          this.push(this.guard).code.byte(Wasm.Select);
        }
        return frame.set(State.Registers + 4 * a);
      case Op.FlagsOfAdd:
      case Op.FlagsOfSub:
        this.push(a).push(b);
        return flags.setFromOperands(op === Op.FlagsOfAdd);
      case Op.SetState:
        frame.stateBase();
        return this.push(c).around.extension.store(a, b);
      case Op.Count:
        frame.path.counts = [...frame.path.counts, a];
        return;
      case Op.Leave:
        frame.stateBase();
        this.push(a).frame.storeState(State.Location);
        return this.around.leaveAfter();
      case Op.Span:
        return this.span(a, b);
      case Op.HostSpan:
        this.push(a)
          .code.with(Wasm.Sub, TlbTable.Bias)
          .set((this.pointer = frame.temporary()));
        return;
      case Op.Store:
        code.get(this.pointer);
        this.push(c).code.store(a + TlbTable.Bias, b);
        return;
      case Op.Call:
        frame.stateAddress().constant(this.around.helperNumber(this.instruction.helpers[c]));
        this.push(a).push(b).code.call(Service.CallHelper);
        if (this.plan[node / NODE_WORDS] === Placement.Unused) code.byte(Wasm.Drop);
        else this.keep(node, 'i32');
        return this.around.extension.refresh();
    }
    this.push(a);
    if (op === Op.SetNZ) flags.setNZ();
    else if (op === Op.SetCarry) flags.setCarry();
    else if (op === Op.SetOverflow) flags.setOverflow();
    else flags.setNZCV();
  }

  private span(addressNode: number, access: Access): void {
    const { around } = this;
    const { guard } = this;
    this.pointer = around.spans.emit({
      access,
      onStack: this.usesStackPointer(addressNode),
      pushAddress: () => this.push(addressNode),
      pushWanted: guard === undefined ? undefined : () => this.push(guard),
      fail: () => around.missed(),
    });
  }

  private usesStackPointer(node: number): boolean {
    const op: Op = this.word(node);
    if (op === Op.Add || op === Op.Sub) return this.usesStackPointer(this.word(node + 1));
    return op === Op.GetRegister && this.word(node + 1) === SP;
  }

  private keep(node: number, type: ValueType): void {
    this.code.set((this.locals[node / NODE_WORDS] = this.frame.temporary(type)));
  }

  private push(node: number): this {
    if (this.plan[node / NODE_WORDS] === Placement.Local) this.code.get(this.locals[node / NODE_WORDS]);
    else this.compute(this.word(node) & OpWord.Mask, node);
    return this;
  }

  private typeOf(op: Op, node: number): ValueType {
    if (op === Op.Host) return this.instruction.operations[this.word(node) >> OpWord.Bits].result;
    return op === Op.GetState || op === Op.Load ? FORMAT_TYPES[this.word(node + 2)] : 'i32';
  }

  private compute(op: Op, node: number): unknown {
    const { code, frame } = this;
    const a = this.word(node + 1);
    const b = this.word(node + 2);
    switch (op) {
      case Op.Constant:
        return code.constant(a);
      case Op.Address:
        return code.constant((this.location & ~1) + a);
      case Op.Budget:
        return frame.get(State.Budget).with(Wasm.Sub, frame.path.spent);
      case Op.GetRegister:
        return frame.get(State.Registers + 4 * a);
      case Op.Condition:
        return this.around.flags.condition(a);
      case Op.GetState:
        return this.around.extension.load(a, b);
      case Op.Load:
        return code.get(this.pointer).load(a + TlbTable.Bias, b);
      case Op.Select:
        return this.push(b)
          .push(this.word(node + 3))
          .push(a)
          .code.byte(Wasm.Select);
      case Op.MulHighU:
      case Op.MulHighS:
        for (const operand of [a, b]) this.push(operand).code.byte(op === Op.MulHighU ? Wasm.ExtendU : Wasm.ExtendS);
        return code.byte(Wasm.I64Mul).op(Wasm.I64Const, 32).byte(Wasm.I64ShrU).byte(Wasm.Wrap);
      case Op.DivU:
      case Op.DivS:
        return this.divide(a, b, op === Op.DivS);
      case Op.Host:
        return this.instruction.operations[this.word(node) >> OpWord.Bits].emit({
          code,
          push: (operand) => void this.push(this.word(node + 1 + operand)),
          scratch: (type) => frame.temporary(type),
        });
    }
    this.push(a);
    if (op <= Op.LtS) this.push(b);
    return code.byte(PLAIN_OPCODES[op]!);
  }

  /** WebAssembly traps on a divisor of 0, and may on one of -1. For both, the product is the quotient. */
  private divide(dividend: number, divisor: number, signed: boolean): void {
    const { code } = this;
    this.push(divisor);
    if (signed) code.with(Wasm.Add, 1).with(Wasm.GtU, 1);
    code.if(Likelihood.Likely, WasmType.I32);
    this.push(dividend)
      .push(divisor)
      .code.byte(signed ? Wasm.DivS : Wasm.DivU)
      .else();
    this.push(dividend).push(divisor).code.byte(Wasm.Mul).end();
  }
}
