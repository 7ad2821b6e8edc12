import { Format, Likelihood } from '../engine/ir/op.js';
import { type FunctionBody, FunctionWriter, type Label } from '../engine/wasm/function-writer.js';
import { Wasm } from '../engine/wasm/opcodes.js';
import { Entry, Waypoint } from './log.js';
import { ADDRESS_FORMS, LONGEST_ADDRESS, putAtoms } from './packet-bytes.js';
import { Atoms, Byte, LONGEST_SILENT_BLOCK } from './protocol.js';

/** What a loop is made for. */
export const enum Variant {
  Packed = 1 << 0,
  ReturnStack = 1 << 1,
  Broadcast = 1 << 2,
}

/** Atoms below this are in the table; they fill at most two bytes. */
const ATOM_TABLE = 2 << (2 * Atoms.PerByte);
/** A word has from 0 to 32 leading zeros. */
const FORM_TABLE = 33;

/** The words that a loop shares with its caller. */
export const enum Shared {
  /** The encoder's state, which the loop takes and gives back. `Out` is the host address of the next packet. */
  Out,
  Atoms,
  Address,
  Link,
  Start,
  /** Tables, by the leading zeros of the bits of an address that have changed. */
  Lengths,
  AddressBits = Lengths + FORM_TABLE,
  MoreBits = AddressBits + FORM_TABLE,
  /** By atoms: their packets in the low half, and how many there are in the high one. */
  AtomPackets = MoreBits + FORM_TABLE,
  Words = AtomPackets + ATOM_TABLE,
}

export function fillTables(shared: Int32Array): void {
  ADDRESS_FORMS.forEach(({ length, addressBits, moreBits }, zeros) => {
    shared[Shared.Lengths + zeros] = length;
    shared[Shared.AddressBits + zeros] = addressBits;
    shared[Shared.MoreBits + zeros] = moreBits;
  });
  const packets = new Uint8Array(2);
  for (let atoms: number = Atoms.None; atoms < ATOM_TABLE; atoms++) {
    const length = putAtoms(packets, 0, atoms);
    shared[Shared.AtomPackets + atoms] = packets[0] | (packets[1] << 8) | (length << 16);
  }
}

// prettier-ignore
const enum Parameter { Record, End, Limit, Count }

/**
 * Writes the loop that decides what tracing costs. It does what `FlowEncoder.waypoint` would for records that need
 * nothing but atoms and an address. It takes the host addresses of the first record, of the log's end and of the
 * packets' limit, and returns that of the first record that needs more or follows the limit.
 */
export class PlainLoop {
  private readonly code = new FunctionWriter(Parameter.Count);
  private readonly out = this.code.newLocal();
  private readonly atoms = this.code.newLocal();
  private readonly address = this.code.newLocal();
  private readonly link = this.code.newLocal();
  private readonly start = this.code.newLocal();
  private readonly flags = this.code.newLocal();
  /** For values of the moment. */
  private readonly first = this.code.newLocal();
  private readonly second = this.code.newLocal();

  /** `shared` is a host address. */
  constructor(
    private readonly variant: Variant,
    private readonly shared: number,
  ) {}

  write(): FunctionBody {
    const { code, shared } = this;
    const state = [this.out, this.atoms, this.address, this.link, this.start];
    state.forEach((local, word) =>
      code
        .constant(shared)
        .load(4 * word)
        .set(local),
    );
    const done = code.open(Wasm.Block);
    const loop = code.open(Wasm.Loop);
    code.get(Parameter.Record).get(Parameter.End).byte(Wasm.Eq).brIf(done, Likelihood.Unlikely);
    code.get(this.out).get(Parameter.Limit).byte(Wasm.GeU).brIf(done, Likelihood.Unlikely);
    this.admit(done);
    this.waypoint();
    code.get(Parameter.Record).with(Wasm.Add, 4 * Entry.Words);
    code.set(Parameter.Record).br(loop).end().end();
    state.forEach((local, word) =>
      code
        .constant(shared)
        .get(local)
        .store(4 * word),
    );
    return code.get(Parameter.Record).finish();
  }

  private field(entry: Entry): FunctionWriter {
    return this.code.get(Parameter.Record).load(4 * entry);
  }

  private flag(flag: Waypoint): FunctionWriter {
    return this.code.get(this.flags).with(Wasm.And, flag);
  }

  /** Leaves if the record needs more. Otherwise takes in where it leads, and the direct branches before it. */
  private admit(done: Label): void {
    const { code, variant, start, atoms, link, first } = this;
    this.field(Entry.Flags).set(this.flags);
    this.flag(Waypoint.Barrier).brIf(done, Likelihood.Unlikely);
    this.field(Entry.Address);
    if (variant & Variant.Packed) this.field(Entry.Start);
    else code.get(start);
    code.byte(Wasm.Sub).with(Wasm.GtS, LONGEST_SILENT_BLOCK).brIf(done, Likelihood.Unlikely);
    // Bit 1 stays only in Thumb state.
    this.field(Entry.Next).tee(start).with(Wasm.Shl, 1).with(Wasm.Or, ~2).get(start).byte(Wasm.And).set(start);
    if (!(variant & Variant.Packed)) return;
    // As `joinAtoms`.
    code.get(atoms).with(Wasm.Sub, 1);
    this.field(Entry.Atoms).tee(first).byte(Wasm.Clz).with(Wasm.Xor, 31).byte(Wasm.Shl);
    code.get(first).byte(Wasm.Add).set(atoms);
    if (!(variant & Variant.ReturnStack)) return;
    this.field(Entry.Link).tee(first).get(link).get(first).byte(Wasm.Select).set(link);
  }

  private waypoint(): void {
    const { code, variant, start, atoms, link } = this;
    const written = code.open(Wasm.Block);
    const atom = code.open(Wasm.Block);
    if (variant & Variant.Broadcast) this.flag(Waypoint.Skipped).brIf(atom);
    else this.flag(Waypoint.Indirect).byte(Wasm.Eqz).brIf(atom);
    if (variant & Variant.ReturnStack) {
      code.get(start).get(link).byte(Wasm.Eq).if();
      this.flag(Waypoint.Indirect).constant(0).get(link).byte(Wasm.Select).if();
      code.constant(0).set(link).br(atom).end().end();
    }
    this.allAtoms();
    code.get(start).with(Wasm.And, 1).if();
    this.target(true);
    code.else();
    this.target(false);
    code.end().get(start).set(this.address).br(written).end();
    code.get(atoms).with(Wasm.Shl, 1);
    this.flag(Waypoint.Skipped).byte(Wasm.Or).set(atoms);
    this.fullAtoms(1 << Atoms.PerByte, Likelihood.Unknown);
    code.end();
    if (!(variant & Variant.ReturnStack)) return;
    this.flag(Waypoint.Call).if();
    this.field(Entry.Address).constant(2).constant(4);
    this.flag(Waypoint.Narrow).byte(Wasm.Select).byte(Wasm.Add).set(link).end();
  }

  /** Replaces the offset on the stack with the entry of a table. */
  private lookUp(table: Shared): FunctionWriter {
    return this.code.load(this.shared + 4 * table);
  }

  /** Writes the oldest atoms, a byte at a time, until the rest is below `bound`. */
  private fullAtoms(bound: number, likelihood: Likelihood): void {
    const { code, atoms, out, first: rest, second: one } = this;
    code.get(atoms).with(Wasm.GeU, bound).if(likelihood);
    const loop = code.open(Wasm.Loop);
    code
      .constant(31 - Atoms.PerByte)
      .get(atoms)
      .byte(Wasm.Clz)
      .byte(Wasm.Sub)
      .set(rest);
    code.get(out).get(atoms).get(rest).byte(Wasm.ShrU).with(Wasm.Shl, 2);
    this.lookUp(Shared.AtomPackets).store(0, Format.U8);
    code.get(out).with(Wasm.Add, 1).set(out);
    code.constant(1).get(rest).byte(Wasm.Shl).tee(one).with(Wasm.Sub, 1).get(atoms).byte(Wasm.And);
    code.get(one).byte(Wasm.Or).tee(atoms).with(Wasm.GeU, bound).brIf(loop).end().end();
  }

  private allAtoms(): void {
    const { code, atoms, out, first: packets } = this;
    this.fullAtoms(ATOM_TABLE, Likelihood.Unlikely);
    code.get(out).get(atoms).with(Wasm.Shl, 2);
    this.lookUp(Shared.AtomPackets).tee(packets).store(0);
    code.get(packets).with(Wasm.ShrU, 16).get(out).byte(Wasm.Add).set(out);
    code.constant(Atoms.None).set(atoms);
  }

  /** As `putAddress`. It avoids branches, which the host could predict no better than the guest. */
  private target(thumb: boolean): void {
    const { code, start, out, first: form, second: groups } = this;
    const shift = thumb ? 1 : 2;
    // The rotation puts a change of the Thumb bit among the highest bits.
    code.get(start).get(this.address).byte(Wasm.Xor).with(Wasm.Rotr, shift).byte(Wasm.Clz).with(Wasm.Shl, 2).set(form);
    // Spreads 28 bits over two halfwords, and then over four bytes.
    code
      .get(start)
      .with(Wasm.ShrU, shift - 1)
      .with(Wasm.Or, 1)
      .tee(groups)
      .with(Wasm.And, 0x3fff);
    code.get(groups).with(Wasm.Shl, 2).with(Wasm.And, 0x3fff0000).byte(Wasm.Or).set(groups);
    code.get(out).get(groups).with(Wasm.And, 0x3f803f80).get(groups).byte(Wasm.Add).get(form);
    this.lookUp(Shared.AddressBits).byte(Wasm.And).get(form);
    this.lookUp(Shared.MoreBits).byte(Wasm.Or).store(0);
    code
      .get(out)
      .get(start)
      .with(Wasm.ShrU, 27 + shift)
      .with(Wasm.Or, thumb ? Byte.Thumb : Byte.Arm);
    code.store(LONGEST_ADDRESS - 1, Format.U8).get(form);
    this.lookUp(Shared.Lengths).get(out).byte(Wasm.Add).set(out);
  }
}
