import { State } from '../../cpu/state-layout.js';
import { Page } from '../../memory/arena.js';
import { TlbTable } from '../../memory/fast-tlb.js';
import { Likelihood } from '../ir/op.js';
import { Jump } from '../jump-cache.js';
import { type FunctionBody, FunctionWriter } from './function-writer.js';
import { instantiate } from './module-writer.js';
import { Wasm } from './opcodes.js';

/** The functions that regions call, by index; the imports that they forward to come before them. */
export const enum Service {
  /** (state, address, access): an entry as in the fast TLB, good for this access. */
  Resolve = 2,
  /** (state, helper number, a, b) */
  CallHelper,
}

const IMPORT_PARAMETERS = [3, 4];
const FORWARDERS = IMPORT_PARAMETERS.map((parameters, index) => ({ parameters, body: forwarder(parameters, index) }));
const REGION_PARAMETERS = 1;

/** A region returns the next location. After an exit from its list it returns this, at which no region can start. */
export const LISTED_EXIT = 2;

/** The module that runs regions one after another. It alone imports their table, which is costly to import. */
export class Runtime {
  /** (state): runs from `State.Location` for as long as the jump cache has a region, and returns the last location. */
  readonly dispatch: WebAssembly.ExportedFunction;
  private readonly table: WebAssembly.Table;
  private readonly forwarders: WebAssembly.ExportedFunction[];

  constructor(
    private readonly memory: WebAssembly.Memory,
    capacity: number,
    jumpCache: number,
    services: readonly WebAssembly.ExportedFunction[],
  ) {
    this.table = new WebAssembly.Table({ element: 'anyfunc', initial: capacity });
    // Importing TypeScript compiles a wrapper for each module, so regions import forwarders instead.
    const functions = [...FORWARDERS, { parameters: 1, body: dispatcher(jumpCache) }];
    this.forwarders = instantiate({ memory, table: this.table, imports: asImports(services), functions });
    this.dispatch = this.forwarders.pop()!;
  }

  /** Compiles regions as one module, and enters them in the table. */
  install(regions: readonly { index: number; body: FunctionBody }[]): void {
    // Calling an import loads its address, and V8 hoists that load out of cold paths; a local forwarder has none.
    const functions = [...FORWARDERS, ...regions.map(({ body }) => ({ parameters: REGION_PARAMETERS, body }))];
    const compiled = instantiate({ memory: this.memory, imports: asImports(this.forwarders), functions });
    regions.forEach(({ index }, position) => this.table.set(index, compiled[FORWARDERS.length + position]));
  }

  remove(index: number): void {
    this.table.set(index, null);
  }
}

function asImports(
  functions: readonly WebAssembly.ExportedFunction[],
): { parameters: number; code: WebAssembly.ExportedFunction }[] {
  return functions.map((code, index) => ({ parameters: IMPORT_PARAMETERS[index], code }));
}

function forwarder(parameters: number, index: number): FunctionBody {
  const code = new FunctionWriter(parameters);
  for (let parameter = 0; parameter < parameters; parameter++) code.get(parameter);
  return code.op(Wasm.Call, index).finish();
}

/** The same look-up as `JumpCache.entriesLeft`. */
function dispatcher(cache: number): FunctionBody {
  const code = new FunctionWriter(1);
  const state = 0;
  const [location, context, slot, region] = [code.newLocal(), code.newLocal(), code.newLocal(), code.newLocal()];
  const missed = code.open(Wasm.Block);
  const missUnlessSlotHas = (field: Jump): unknown =>
    code
      .get(slot)
      .load(cache + field)
      .byte(Wasm.Ne)
      .brIf(missed, Likelihood.Unlikely);
  code.get(state).load(State.Location).set(location);
  const again = code.open(Wasm.Loop);
  code.get(location).with(Wasm.ShrU, 1).get(state).load(State.Context).tee(context).byte(Wasm.Xor);
  code.with(Wasm.And, Jump.SlotMask).with(Wasm.Shl, Jump.SlotShift).set(slot);
  code.get(location);
  missUnlessSlotHas(Jump.Location);
  code.get(context);
  missUnlessSlotHas(Jump.Context);
  code.get(location).with(Wasm.ShrU, Page.Shift).with(Wasm.Shl, 2).get(state).load(State.Tlb).byte(Wasm.Add);
  code.load(TlbTable.Execute);
  missUnlessSlotHas(Jump.Page);
  const oneEntry = 1 << Jump.IndexBits;
  code
    .get(slot)
    .load(cache + Jump.Region)
    .tee(region)
    .with(Wasm.LtU, oneEntry)
    .brIf(missed, Likelihood.Unlikely);
  code
    .get(slot)
    .get(region)
    .with(Wasm.Sub, oneEntry)
    .store(cache + Jump.Region);
  code
    .get(state)
    .get(region)
    .with(Wasm.And, oneEntry - 1)
    .op(Wasm.CallIndirect, REGION_PARAMETERS)
    .byte(0);
  code.set(location).br(again).end().end();
  return code.get(location).finish();
}
