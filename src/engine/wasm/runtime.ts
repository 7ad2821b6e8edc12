import { Jump } from '../jump-cache.js';
import { dispatcher, forwarder, locator } from './runtime-functions.js';
import type { FunctionBody } from './function-writer.js';
import { instantiate, type ModuleParts } from './module-writer.js';

/** The names of the functions that regions call. */
export const enum Service {
  /** (state, address, access): an entry as in the fast TLB, good for this access, or 0. */
  Resolve,
  ImportedCallHelper,
  /** (state, helper number, a, b) */
  CallHelper,
  /** (state, address, access): the host address less the TLB's bias, or 0. */
  Locate,
  /** (state, depth, location, until): runs the regions that the jump cache has, and returns the last location. */
  Dispatch,
  /** (state, depth): a region has this name plus its index. */
  FirstRegion,
}

/** What the runtime imports from TypeScript. */
export interface HostServices {
  resolve(state: number, address: number, access: number): number;
  callHelper(state: number, helper: number, a: number, b: number): number;
}

/** A region returns the next location. After an exit from its list it returns this, at which no region can start. */
export const LISTED_EXIT = 2;
/** How deep the guest's calls may nest on the host's stack. Deeper ones come back through the dispatcher. */
const DEEPEST_CALL = 100;

/** The module that runs regions one after another. It alone imports their table, which is costly to import. */
export class Runtime {
  private readonly dispatch: WebAssembly.ExportedFunction;
  private readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: 1 << Jump.IndexBits });
  /**
   * Every module has its own copy of these. A direct call is cheap even where the host cannot predict it, and needs no
   * address from the instance, which V8 would load outside the cold path.
   */
  private readonly common = [
    { name: Service.CallHelper, parameters: 4, body: forwarder(4, Service.ImportedCallHelper) },
    { name: Service.Locate, parameters: 3, body: locator(Service.Resolve) },
  ];
  private readonly services: ModuleParts['imports'];

  constructor(
    private readonly memory: WebAssembly.Memory,
    jumpCache: number,
    { resolve, callHelper }: HostServices,
  ) {
    const imports = [
      { name: Service.Resolve, parameters: 3, code: resolve },
      { name: Service.ImportedCallHelper, parameters: 4, code: callHelper },
    ];
    const forwarders = imports.map(({ name, parameters }) => ({ parameters, body: forwarder(parameters, name) }));
    const functions = [...forwarders, { parameters: 4, body: dispatcher(jumpCache) }];
    const compiled = instantiate({ memory, table: this.table, imports, functions });
    this.dispatch = compiled[forwarders.length];
    // Importing TypeScript would compile a wrapper for each module, so regions import the forwarders instead.
    this.services = [
      ...imports.map((host, index) => ({ ...host, code: compiled[index] })),
      { name: Service.Dispatch, parameters: 4, code: this.dispatch },
    ];
  }

  /** Runs from a location for as long as the jump cache has a region, and returns the last location. */
  run(state: number, location: number): number {
    return this.dispatch(state, DEEPEST_CALL, location, LISTED_EXIT);
  }

  /** Compiles regions as one module, and enters them in the table. `callees` are the earlier regions that they call. */
  install(regions: readonly { index: number; body: FunctionBody }[], callees: readonly number[]): void {
    const signature = (index: number): { name: number; parameters: number } => ({
      name: Service.FirstRegion + index,
      parameters: 2,
    });
    const compiled = instantiate({
      memory: this.memory,
      imports: [...this.services, ...callees.map((index) => ({ ...signature(index), code: this.table.get(index)! }))],
      functions: [...this.common, ...regions.map(({ index, body }) => ({ ...signature(index), body }))],
    });
    regions.forEach(({ index }, position) => this.table.set(index, compiled[this.common.length + position]));
  }

  remove(index: number): void {
    this.table.set(index, null);
  }
}
