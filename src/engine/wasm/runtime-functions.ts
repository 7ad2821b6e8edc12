/** The WebAssembly that all regions share. */
import { State } from '../../cpu/state-layout.js';
import { Access } from '../../memory/access.js';
import { Page } from '../../memory/arena.js';
import { TlbTable } from '../../memory/fast-tlb.js';
import { Likelihood } from '../ir/op.js';
import { Jump } from '../jump-cache.js';
import { type FunctionBody, FunctionWriter } from './function-writer.js';
import { Wasm } from './opcodes.js';

const STATE = 0;
const REGION_TYPE = 2;

export function forwarder(parameters: number, target: number): FunctionBody {
  const code = new FunctionWriter(parameters);
  for (let parameter = 0; parameter < parameters; parameter++) code.get(parameter);
  return code.call(target).finish();
}

/** Pushes the address of a page's entry in the first table of the fast TLB. */
function entryAddress(code: FunctionWriter, address: number): FunctionWriter {
  return code.get(address).with(Wasm.ShrU, Page.Shift).with(Wasm.Shl, 2).get(STATE).load(State.Tlb).byte(Wasm.Add);
}

/** `Service.Locate`. */
export function locator(resolve: number): FunctionBody {
  const code = new FunctionWriter(3);
  const [address, access, entry] = [1, 2, code.newLocal()];
  const found = code.open(Wasm.Block);
  const missed = code.open(Wasm.Block);
  code.get(access).with(Wasm.And, Access.Unprivileged).brIf(missed, Likelihood.Unlikely);
  code.get(access).with(Wasm.And, Access.Swap).with(Wasm.Eq, Access.Swap).brIf(missed, Likelihood.Unlikely);
  code.get(access).with(Wasm.ShrU, Access.AlignShift).get(access).with(Wasm.ShrU, Access.ElementShift).byte(Wasm.Or);
  code.get(address).byte(Wasm.And).with(Wasm.And, Access.AlignMask).brIf(missed, Likelihood.Unlikely);
  code.get(address).with(Wasm.And, Page.OffsetMask).get(access).with(Wasm.ShrU, Access.BytesShift).byte(Wasm.Add);
  code.with(Wasm.GtU, Page.Size).brIf(missed, Likelihood.Unlikely);
  entryAddress(code, address)
    .get(access)
    .with(Wasm.And, Access.Write | Access.Execute);
  code
    .with(Wasm.Mul, TlbTable.Write / Access.Write)
    .byte(Wasm.Add)
    .load(0);
  code.tee(entry).brIf(found, Likelihood.Likely).end();
  code.get(STATE).get(address).get(access).call(resolve).tee(entry).brIf(found, Likelihood.Likely);
  code.constant(0).byte(Wasm.Return).end();
  return code.get(address).get(entry).byte(Wasm.Add).finish();
}

/** `Service.Dispatch`. It makes the same look-up as `JumpCache.entriesLeft`. */
export function dispatcher(cache: number): FunctionBody {
  const code = new FunctionWriter(4);
  const [depth, location, until] = [1, 2, 3];
  const [context, slot, region] = [code.newLocal(), code.newLocal(), code.newLocal()];
  const oneEntry = 1 << Jump.IndexBits;
  const field = (offset: Jump): FunctionWriter => code.get(slot).load(cache + offset);
  const missed = code.open(Wasm.Block);
  const expect = (offset: Jump): FunctionWriter => field(offset).byte(Wasm.Ne).brIf(missed, Likelihood.Unlikely);
  const again = code.open(Wasm.Loop);
  code.get(location).with(Wasm.ShrU, 1).get(STATE).load(State.Context).tee(context).byte(Wasm.Xor);
  code.with(Wasm.And, Jump.SlotMask).with(Wasm.Shl, Jump.SlotShift).set(slot);
  code.get(location);
  expect(Jump.Location).get(context);
  expect(Jump.Context);
  entryAddress(code, location).load(TlbTable.Execute);
  expect(Jump.Page);
  field(Jump.Region).tee(region).with(Wasm.LtU, oneEntry).brIf(missed, Likelihood.Unlikely);
  code.get(slot).get(region).with(Wasm.Sub, oneEntry);
  code
    .store(cache + Jump.Region)
    .get(STATE)
    .get(depth);
  code.get(region).with(Wasm.And, oneEntry - 1);
  code.op(Wasm.CallIndirect, REGION_TYPE).byte(0).tee(location);
  code.get(until).byte(Wasm.Ne).brIf(again).end().end();
  return code.get(location).finish();
}
