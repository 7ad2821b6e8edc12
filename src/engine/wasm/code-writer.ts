const SIMD_PREFIX = 0xfd;

/** A growing buffer with the number encodings of the WebAssembly binary format. */
export class CodeWriter {
  private buffer = new Uint8Array(1024);
  length = 0;

  byte(value: number): this {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  bytes(values: ArrayLike<number>): this {
    this.reserve(values.length);
    this.buffer.set(values, this.length);
    this.length += values.length;
    return this;
  }

  unsigned(value: number): this {
    let rest = value >>> 0;
    for (; rest > 0x7f; rest >>>= 7) this.byte((rest & 0x7f) | 0x80);
    return this.byte(rest);
  }

  signed(value: number): this {
    let rest = value | 0;
    for (; rest < -0x40 || rest >= 0x40; rest >>= 7) this.byte((rest & 0x7f) | 0x80);
    return this.byte(rest & 0x7f);
  }

  /** An instruction with one unsigned immediate, such as `local.get` or `br`. */
  op(opcode: number, immediate: number): this {
    return this.byte(opcode).unsigned(immediate);
  }

  simd(opcode: number): this {
    return this.op(SIMD_PREFIX, opcode);
  }

  /** Content after its length, as in names, sections and function bodies. */
  sized(content: Uint8Array): this {
    return this.unsigned(content.length).bytes(content);
  }

  /** Takes back what has been written from `start` on. */
  protected cut(start: number): number[] {
    const taken: number[] = [];
    for (let at = start; at < this.length; at++) taken.push(this.buffer[at]);
    this.length = start;
    return taken;
  }

  /** A view of what has been written, valid until the next write. */
  contents(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
