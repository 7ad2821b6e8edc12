// TypeScript ships these types only with the DOM library, which the emulator must not see.
declare namespace WebAssembly {
  type ExportedFunction = (...args: number[]) => number;
  type Imports = Record<string, Record<string, unknown>>;

  class Memory {
    constructor(limits: { initial: number; maximum?: number });
    readonly buffer: ArrayBuffer;
  }
  class Table {
    constructor(limits: { element: 'anyfunc'; initial: number; maximum?: number });
    get(index: number): ExportedFunction | null;
    set(index: number, value: ExportedFunction | null): void;
  }
  class Module {
    constructor(bytes: Uint8Array);
  }
  class Instance {
    constructor(module: Module, imports: Imports);
    readonly exports: Record<string, ExportedFunction>;
  }
}
