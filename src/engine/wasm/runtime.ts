import { Jump } from '../jump-cache.js';
import { dispatcher, forwarder, locator } from './runtime-functions.js';
import type { FunctionBody } from './function-writer.js';
import { instantiate, type ModuleParts } from './module-writer.js';

/** The functions that regions call, by index. */
export const enum Service {
  /** (state, address, access): an entry as in the fast TLB, good for this access, or 0. */
  Resolve = 2,
  /** (state, helper number, a, b) */
  CallHelper,
  /** (state, address, access): the host address less the TLB's bias, or 0. */
  Locate,
}

/** What the runtime imports from TypeScript; they have the first indexes in every module. */
export interface HostServices {
  resolve(state: number, address: number, access: number): number;
  callHelper(state: number, helper: number, a: number, b: number): number;
}

/** A region returns the next location. After an exit from its list it returns this, at which no region can start. */
export const LISTED_EXIT = 2;

/** The module that runs regions one after another. It alone imports their table, which is costly to import. */
export class Runtime {
  /** (state): runs from `State.Location` for as long as the jump cache has a region, and returns the last location. */
  readonly dispatch: WebAssembly.ExportedFunction;
  private readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: 1 << Jump.IndexBits });
  private readonly forwarders = [3, 4].map((parameters, index) => ({ parameters, body: forwarder(parameters, index) }));
  /**
   * Every module has its own copy of these. A direct call is cheap even where the host cannot predict it, and needs no
   * address from the instance, which V8 would load outside the cold path.
   */
  private readonly common = [...this.forwarders, { parameters: 3, body: locator(0) }];
  private readonly services: ModuleParts['imports'];

  constructor(
    private readonly memory: WebAssembly.Memory,
    jumpCache: number,
    { resolve, callHelper }: HostServices,
  ) {
    const imports = [resolve, callHelper].map((code) => ({ parameters: code.length, code }));
    const functions = [...this.forwarders, { parameters: 1, body: dispatcher(jumpCache) }];
    const compiled = instantiate({ memory, table: this.table, imports, functions });
    this.dispatch = compiled.pop()!;
    // Importing TypeScript would compile a wrapper for each module, so regions import these instead.
    this.services = compiled.map((code, index) => ({ parameters: functions[index].parameters, code }));
  }

  /** Compiles regions as one module, and enters them in the table. */
  install(regions: readonly { index: number; body: FunctionBody }[]): void {
    const functions = [...this.common, ...regions.map(({ body }) => ({ parameters: 1, body }))];
    const compiled = instantiate({ memory: this.memory, imports: this.services, functions });
    regions.forEach(({ index }, position) => this.table.set(index, compiled[this.common.length + position]));
  }

  remove(index: number): void {
    this.table.set(index, null);
  }
}
