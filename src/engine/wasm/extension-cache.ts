import { State } from '../../cpu/state-layout.js';
import { Format, FORMAT_BYTES, FORMAT_TYPES } from '../ir/op.js';
import type { Frame } from './frame.js';
import { Simd, WasmType } from './opcodes.js';

/** A local that can hold a copy of an extension register. */
export interface Copy {
  readonly offset: number;
  readonly format: Format;
  readonly local: number;
}

const EXTENSION_BYTES = 256;
const ZEROS = new Array<number>(16).fill(0);
const LOW_HALVES = [0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19, 20, 21, 22, 23];
const HIGH_HALVES = LOW_HALVES.map((place) => place + 8);
const LOCAL_TYPES = { i32: WasmType.I32, f32: WasmType.F32, f64: WasmType.F64, v128: WasmType.V128 };

/**
 * Loads and stores of the core's state. What is stored to an extension register also stays in a local, as reading it
 * back from memory takes the host about ten cycles. Memory is always current, so an exit has nothing to write.
 */
export class ExtensionCache {
  private readonly copies = new Map<string, Copy>();

  constructor(private readonly frame: Frame) {}

  /** Stores the value on the stack, which lies on `Frame.stateBase`. */
  store(offset: number, format: Format): void {
    const end = offset + FORMAT_BYTES[format];
    if (!this.frame.compact && offset >= State.Extension && end <= State.Extension + EXTENSION_BYTES) {
      const copy = this.copyOf(offset, format);
      const isApart = (other: Copy): boolean =>
        other.offset >= end || other.offset + FORMAT_BYTES[other.format] <= offset;
      this.frame.path.copies = this.frame.path.copies.filter(isApart);
      // A narrow integer is extended when it is loaded, so its local would not do.
      if (format >= Format.I32) {
        this.frame.path.copies = [...this.frame.path.copies, copy];
        this.frame.code.tee(copy.local);
      }
    }
    this.frame.storeState(offset, format);
  }

  load(offset: number, format: Format): void {
    const { code } = this.frame;
    const exact = this.find(offset, format);
    const quad = format === Format.V64 ? this.find(offset & ~15, Format.V128) : undefined;
    if (exact ?? quad) {
      code.get((exact ?? quad)!.local);
      if (format !== Format.V64) return;
      code.simd(Simd.Const).bytes(ZEROS);
      code.simd(Simd.Shuffle).bytes(quad && quad.offset !== offset ? HIGH_HALVES : LOW_HALVES);
    } else if (format === Format.V128 && (this.find(offset, Format.V64) ?? this.find(offset + 8, Format.V64))) {
      for (const half of [offset, offset + 8]) {
        const copy = this.find(half, Format.V64);
        if (copy) code.get(copy.local);
        else this.fromMemory(half, Format.V64);
      }
      code.simd(Simd.Shuffle).bytes(LOW_HALVES);
    } else {
      this.fromMemory(offset, format);
    }
  }

  /** After a helper. Loading the copies again, rather than forgetting them, keeps them for the paths that avoid it. */
  refresh(): void {
    for (const { offset, format, local } of this.frame.path.copies) {
      this.fromMemory(offset, format);
      this.frame.code.set(local);
    }
  }

  private fromMemory(offset: number, format: Format): void {
    this.frame.stateBase();
    this.frame.loadState(offset, format);
  }

  private find(offset: number, format: Format): Copy | undefined {
    return this.frame.path.copies.find((copy) => copy.offset === offset && copy.format === format);
  }

  private copyOf(offset: number, format: Format): Copy {
    const key = `${offset} ${format}`;
    const copy = this.copies.get(key) ?? {
      offset,
      format,
      local: this.frame.code.newLocal(LOCAL_TYPES[FORMAT_TYPES[format]]),
    };
    this.copies.set(key, copy);
    return copy;
  }
}
