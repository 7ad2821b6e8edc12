export const enum Page {
  Shift = 12,
  Size = 4096,
  OffsetMask = 4095,
}

export const WASM_PAGE = 65536;

/**
 * The one WebAssembly memory of a machine: core state, the fast TLBs and guest RAM.
 * An offset into it is called a host address. Pages that are never touched cost nothing.
 */
export class Arena {
  readonly memory: WebAssembly.Memory;
  readonly buffer: ArrayBuffer;
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  readonly view: DataView;

  constructor(
    capacity: number,
    /** The pages below this are never handed out, so that a host address of 0 can mean "none". */
    private used: number = Page.Size,
  ) {
    const pages = Math.ceil(capacity / WASM_PAGE);
    this.memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    this.buffer = this.memory.buffer;
    this.bytes = new Uint8Array(this.buffer);
    this.words = new Int32Array(this.buffer);
    this.view = new DataView(this.buffer);
  }

  /** Reserves whole zeroed pages and returns the host address of the first. */
  allocate(size: number): number {
    const address = this.used;
    this.used += Math.ceil(size / Page.Size) * Page.Size;
    if (this.used > this.buffer.byteLength) throw new RangeError('the machine does not fit its WebAssembly memory');
    return address;
  }
}
