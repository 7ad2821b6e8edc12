import { type Context, ContextBit } from '../../cpu/context.js';
import { Condition } from '../../cpu/flags.js';
import { advanceItState } from '../../cpu/psr.js';
import { Access, packAccess } from '../../memory/access.js';
import type { HostOperation } from './host-operation.js';
import { BranchKind, Format, FORMAT_BYTES, type Helper, Likelihood, Op, OpWord, type ValueType } from './op.js';

/** The result of a node. It is valid up to the end of the `when` arm in which it was made. */
export interface Value<Type extends ValueType = 'i32'> {
  readonly node: number;
  /** For the type checker only. */
  readonly type?: Type;
}

/** A 32-bit value, or a constant. */
export type Word = Value | number;

type TypeOf<F extends Format> = F extends Format.F32
  ? 'f32'
  : F extends Format.F64
    ? 'f64'
    : F extends Format.V64 | Format.V128
      ? 'v128'
      : 'i32';
type Operand<Type> = Type extends 'i32' ? Word : Type extends ValueType ? Value<Type> : never;

export interface AccessOptions {
  /** An address that is not a multiple of this always faults, as with MemA[]. 1 unless given. */
  readonly align?: number;
  /** The size of one element: SCTLR.A and Device memory require this alignment. `align` unless given. */
  readonly element?: number;
  readonly unprivileged?: boolean;
}

/** A checked run of guest memory. Integer formats follow CPSR.E; the others are always little-endian. */
export interface Span {
  load<F extends Format>(format: F, offset: number): Value<TypeOf<F>>;
  store<F extends Format>(format: F, offset: number, value: Operand<TypeOf<F>>): void;
}

/** Told about an instruction's accesses and branches as they are written; see instrument.ts. */
export interface BuildObserver {
  accessed(address: Value, access: Access): void;
  branches(kind: BranchKind, direct: boolean, target: Value): void;
}

const SPAN_KINDS = { read: Access.Read, write: Access.Write, swap: Access.Read | Access.Write };
const PC = 15;

/**
 * Writes the IR of one instruction.
 *
 * Compiled code leaves every hard case to the interpreter, which starts the instruction again. So `span`, `load`,
 * `store` and `system` must come before the instruction changes a register, a flag or memory.
 */
export class Builder {
  readonly nodes: number[] = [];
  readonly helpers: Helper[] = [];
  readonly operations: HostOperation[] = [];
  /** ITSTATE after the instruction. Only IT assigns it. */
  nextItState: number;
  observer: BuildObserver | undefined;
  /** After `system` only the interpreter runs, so the order of nodes is free. */
  interpreted = false;
  /** This path has ended in a branch. */
  branched = false;
  private changedState = false;
  /** Spans of the open arms that the observer has not heard of. */
  private accesses: { address: Value; access: Access }[] = [];

  constructor(
    readonly context: Context,
    /** The instruction's length in bytes. */
    readonly size: number,
    /** The instruction; a 32-bit Thumb one has its first halfword on top. */
    readonly word: number,
  ) {
    this.nextItState = advanceItState(context.itState);
  }

  constant(value: number): Value {
    return this.node(Op.Constant, value | 0);
  }

  /** The instruction's own address plus `offset`. */
  address(offset: number): Value {
    return this.node(Op.Address, offset);
  }

  /** R[n]; the PC reads as the instruction's address plus 8 in ARM state and plus 4 in Thumb state. */
  register(n: number): Value {
    return n === PC ? this.address(this.context.thumb ? 4 : 8) : this.node(Op.GetRegister, n);
  }

  /** Writes R0 to R14. The PC is written by `branch` and `branchExchange`. */
  setRegister(n: number, value: Word): void {
    if (n === PC) throw new RangeError('setRegister cannot write the PC');
    this.effect(Op.SetRegister, n, this.use(value));
  }

  add(a: Word, b: Word): Value {
    return b === 0 && typeof a !== 'number' ? a : this.binary(Op.Add, a, b);
  }

  sub(a: Word, b: Word): Value {
    return this.binary(Op.Sub, a, b);
  }

  mul(a: Word, b: Word): Value {
    return this.binary(Op.Mul, a, b);
  }

  mulHighU(a: Word, b: Word): Value {
    return this.binary(Op.MulHighU, a, b);
  }

  mulHighS(a: Word, b: Word): Value {
    return this.binary(Op.MulHighS, a, b);
  }

  /** A division by zero gives zero, and an overflow wraps. */
  divU(a: Word, b: Word): Value {
    return this.binary(Op.DivU, a, b);
  }

  divS(a: Word, b: Word): Value {
    return this.binary(Op.DivS, a, b);
  }

  and(a: Word, b: Word): Value {
    return this.binary(Op.And, a, b);
  }

  or(a: Word, b: Word): Value {
    return this.binary(Op.Or, a, b);
  }

  xor(a: Word, b: Word): Value {
    return this.binary(Op.Xor, a, b);
  }

  /** Shifts and rotations count modulo 32. */
  shl(a: Word, b: Word): Value {
    return this.binary(Op.Shl, a, b);
  }

  shrU(a: Word, b: Word): Value {
    return this.binary(Op.ShrU, a, b);
  }

  shrS(a: Word, b: Word): Value {
    return this.binary(Op.ShrS, a, b);
  }

  ror(a: Word, b: Word): Value {
    return this.binary(Op.Ror, a, b);
  }

  /** Comparisons give 1 or 0. */
  eq(a: Word, b: Word): Value {
    return this.binary(Op.Eq, a, b);
  }

  ne(a: Word, b: Word): Value {
    return this.binary(Op.Ne, a, b);
  }

  ltU(a: Word, b: Word): Value {
    return this.binary(Op.LtU, a, b);
  }

  ltS(a: Word, b: Word): Value {
    return this.binary(Op.LtS, a, b);
  }

  not(a: Word): Value {
    return this.xor(a, -1);
  }

  clz(a: Word): Value {
    return this.node(Op.Clz, this.use(a));
  }

  /** The low `width` bits, sign-extended. */
  signExtend(a: Word, width: number): Value {
    if (width === 8 || width === 16) return this.node(width === 8 ? Op.SignExtend8 : Op.SignExtend16, this.use(a));
    return this.shrS(this.shl(a, 32 - width), 32 - width);
  }

  byteSwap(a: Word): Value {
    return this.or(this.ror(this.and(a, 0x00ff00ff), 8), this.and(this.ror(a, 24), 0x00ff00ff));
  }

  select(test: Word, ifTrue: Word, ifFalse: Word): Value {
    return this.node(Op.Select, this.use(test), this.use(ifTrue), this.use(ifFalse));
  }

  /** A floating-point or vector operation. */
  host<const Operands extends readonly ValueType[], Result extends ValueType>(
    operation: HostOperation<Operands, Result>,
    ...operands: { [K in keyof Operands]: Operand<Operands[K]> }
  ): Value<Result> {
    const [a, b, c] = (operands as readonly (Value<ValueType> | number)[]).map((operand) => this.use(operand));
    return this.node(Op.Host | ((this.operations.push(operation) - 1) << OpWord.Bits), a, b, c);
  }

  /** Sets NZCV as `a + b` does. */
  setFlagsOfAdd(a: Word, b: Word): void {
    this.effect(Op.FlagsOfAdd, this.use(a), this.use(b));
  }

  /** Sets NZCV as `a - b` does. */
  setFlagsOfSub(a: Word, b: Word): void {
    this.effect(Op.FlagsOfSub, this.use(a), this.use(b));
  }

  setNZ(result: Word): void {
    this.effect(Op.SetNZ, this.use(result));
  }

  /** `carry` is 0 or 1. */
  setCarry(carry: Word): void {
    this.effect(Op.SetCarry, this.use(carry));
  }

  /** `overflow` is 0 or 1. */
  setOverflow(overflow: Word): void {
    this.effect(Op.SetOverflow, this.use(overflow));
  }

  /** Takes NZCV from bits 31 to 28. */
  setNZCV(word: Word): void {
    this.effect(Op.SetNZCV, this.use(word));
  }

  /** 1 if the condition holds, else 0. `Condition.CS` gives the carry flag. */
  condition(condition: Condition): Value {
    return this.node(Op.Condition, condition);
  }

  /** NZCV in bits 31 to 28. */
  nzcv(): Value {
    const flags = [Condition.MI, Condition.EQ, Condition.CS, Condition.VS];
    return flags.map((flag, index) => this.shl(this.condition(flag), 31 - index)).reduce((a, b) => this.or(a, b));
  }

  /** Reads the core's state block. R0 to R15, NZCV, ITSTATE and the budget cannot be reached this way. */
  state<F extends Format>(format: F, offset: number): Value<TypeOf<F>> {
    return this.node(Op.GetState, offset, format);
  }

  setState<F extends Format>(format: F, offset: number, value: Operand<TypeOf<F>>): void {
    this.effect(Op.SetState, offset, format, this.use(value));
  }

  /** Adds one to a word of the state. Compiled code adds up a block's counts first, so `state` and `call` see them late. */
  count(offset: number): void {
    this.effect(Op.Count, offset);
  }

  /** Has the scheduler look at the core before the instruction at `next`. Only a branch to there may follow. */
  leave(next: Word): void {
    this.effect(Op.Leave, this.use(next));
  }

  /** Checks `bytes` of guest memory at once. Any fault or watchpoint comes here, before the first load or store. */
  span(kind: keyof typeof SPAN_KINDS, address: Word, bytes: number, options: AccessOptions = {}): Span {
    const { align = 1, element = align, unprivileged = false } = options;
    const access = packAccess(SPAN_KINDS[kind] | (unprivileged ? Access.Unprivileged : 0), bytes, align, element);
    this.requireRestartable();
    const start = this.use(address);
    this.node(Op.Span, start, access);
    if (this.observer) this.accesses.push({ address: { node: start }, access });
    return {
      load: (format, offset) => this.inGuestOrder(format, this.node(Op.Load, offset, format)),
      store: (format, offset, value) => this.effect(Op.Store, offset, format, this.inGuestOrder(format, value).node),
    };
  }

  /** Unchecked little-endian access to the arena, for an instrument's own buffers. It replaces the last span. */
  hostSpan(host: Word): Span {
    this.node(Op.HostSpan, this.use(host));
    return {
      load: (format, offset) => this.node(Op.Load, offset, format),
      store: (format, offset, value) => this.effect(Op.Store, offset, format, this.use(value)),
    };
  }

  /** `State.Budget` as it was when the instruction began. */
  budget(): Value {
    return this.node(Op.Budget);
  }

  /** MemU[], or MemA[] when `options.align` is given. */
  load<F extends Format>(format: F, address: Word, options?: AccessOptions): Value<TypeOf<F>> {
    const bytes = FORMAT_BYTES[format];
    return this.span('read', address, bytes, { element: bytes, ...options }).load(format, 0);
  }

  store<F extends Format>(format: F, address: Word, value: Operand<TypeOf<F>>, options?: AccessOptions): void {
    const bytes = FORMAT_BYTES[format];
    this.span('write', address, bytes, { element: bytes, ...options }).store(format, 0, value);
  }

  /** Runs `then` if `test` is not zero, else `otherwise`. The likelihood of `then` guides code layout. */
  when(test: Word, then: () => void, otherwise?: () => void, likelihood = Likelihood.Unknown): void {
    const { changedState, interpreted, accesses } = this;
    let changedInArm = false;
    const arm = (opening: Value, write: () => void, closing: Op): Value => {
      this.accesses = [...accesses];
      write();
      this.reportAccesses(accesses.length);
      this.accesses = accesses;
      this.branched = false;
      changedInArm ||= this.changedState && !this.interpreted;
      this.changedState = changedState;
      this.interpreted = interpreted;
      const end: Value = this.node(closing);
      this.nodes[opening.node + 2] = this.nodes.length;
      return end;
    };
    const end = arm(this.node(Op.If, this.use(test), 0, likelihood), then, otherwise ? Op.Else : Op.EndIf);
    if (otherwise) arm(end, otherwise, Op.EndIf);
    this.changedState ||= changedInArm;
  }

  /**
   * Ends the instruction with a branch to its own address plus `distance`.
   * With `exchange` the instruction set changes, and a target in ARM state is rounded down to a word.
   */
  branch(distance: number, kind = BranchKind.Jump, exchange = false): void {
    if (this.observer) {
      const target = this.address(distance);
      this.reportBranch(kind, true, this.context.thumb === exchange ? this.and(target, ~3) : this.or(target, 1));
    }
    this.node(Op.Branch, distance, kind, +exchange);
    this.branched = true;
  }

  /** Ends the instruction with BXWritePC(): bit 0 of the target selects Thumb state. */
  branchExchange(target: Word, kind = BranchKind.Jump): void {
    const staysThumb = this.context.has(ContextBit.ThumbEE);
    const node = this.use(staysThumb ? this.or(target, 1) : target);
    if (this.observer) this.reportBranch(kind, false, { node });
    this.node(Op.BranchIndirect, node, kind);
    this.branched = true;
  }

  /** Tells the observer of the spans on this path, but for the first `skipped`. */
  reportAccesses(skipped = 0): void {
    for (const { address, access } of this.accesses.splice(0).slice(skipped)) this.observer?.accessed(address, access);
  }

  /**
   * Calls a helper from either back end. It may use what `state` reaches, such as the extension registers and
   * FPSCR, and nothing else: it cannot see core registers, flags or the time, and it cannot fault.
   */
  call(helper: Helper, a: Word = 0, b: Word = 0): Value {
    this.changedState = true;
    return this.node(Op.Call, this.use(a), this.use(b), this.helpers.push(helper) - 1);
  }

  /**
   * Calls a helper that may do anything to the core or the machine. It sees exact state, with the PC on this
   * instruction. Compiled code leaves for the interpreter here, which costs about as much as 200 instructions.
   */
  system(helper: Helper, a: Word = 0, b: Word = 0): Value {
    this.requireRestartable();
    this.interpreted = true;
    return this.node(Op.System, this.use(a), this.use(b), this.helpers.push(helper) - 1);
  }

  private reportBranch(kind: BranchKind, direct: boolean, target: Value): void {
    this.reportAccesses();
    this.observer?.branches(kind, direct, target);
  }

  private inGuestOrder<Type extends ValueType>(format: Format, value: Value<ValueType> | number): Value<Type> {
    let ordered: Word = typeof value === 'number' ? value : { node: value.node };
    if (this.context.has(ContextBit.BigEndian) && format >= Format.U16 && format <= Format.I32) {
      ordered = this.byteSwap(ordered);
      if (format !== Format.I32) ordered = format === Format.S16 ? this.shrS(ordered, 16) : this.shrU(ordered, 16);
    }
    return { node: this.use(ordered) };
  }

  private requireRestartable(): void {
    if (this.changedState && !this.interpreted) throw new Error('the instruction changes state before it can fault');
  }

  private use(value: Value<ValueType> | number): number {
    return (typeof value === 'number' ? this.constant(value) : value).node;
  }

  private binary(op: Op, a: Word, b: Word): Value {
    return this.node(op, this.use(a), this.use(b));
  }

  private effect(op: Op, a: number, b = 0, c = 0): void {
    this.changedState = true;
    this.node(op, a, b, c);
  }

  private node<Type extends ValueType>(op: number, a = 0, b = 0, c = 0): Value<Type> {
    const node = this.nodes.length;
    this.nodes.push(op, a, b, c);
    return { node };
  }
}
