import { bit, bits } from '../bits.js';
import { type MemoryAttributes, Shareability } from './translation.js';

/** Bytes of a MAIR (DDI 0406 B4.1.104). */
export const enum MemoryType {
  StronglyOrdered = 0x00,
  Device = 0x04,
  NonCacheable = 0x44,
  WriteBack = 0xff,
}

/** One nibble of a Normal memory type. */
export const enum Cacheability {
  None = 0b0100,
  WriteThrough = 0b1010,
  WriteBackReadAllocate = 0b1110,
  WriteBackAllocate = 0b1111,
  PolicyMask = 0b1100,
  AllocateMask = 0b0011,
}

/** By the two-bit code of short descriptors, the NMRR and the PAR. */
export const CACHEABILITY_CODES: readonly number[] = [
  Cacheability.None,
  Cacheability.WriteBackAllocate,
  Cacheability.WriteThrough,
  Cacheability.WriteBackReadAllocate,
];

export function isNormalMemory(type: number): boolean {
  return type >> 4 !== 0;
}

export function attributesOf(type: number, shareability: Shareability): MemoryAttributes {
  const alwaysShared = !isNormalMemory(type) || type === MemoryType.NonCacheable;
  return { type, shareability: alwaysShared ? Shareability.Outer : shareability };
}

function normalType(outerCode: number, innerCode: number): number {
  return (CACHEABILITY_CODES[outerCode] << 4) | CACHEABILITY_CODES[innerCode];
}

/** Short descriptors without TEX remap (DDI 0406 B3.8.2). Reserved encodings are Strongly-ordered. */
export function decodeTex(tex: number, cb: number, shared: boolean): MemoryAttributes {
  let type: number = MemoryType.StronglyOrdered;
  if (tex >= 0b100) type = normalType(tex & 3, cb);
  else if (tex === 0b000 && cb >= 0b10) type = normalType(cb, cb);
  else if (tex === 0b001 && cb === 0b00) type = MemoryType.NonCacheable;
  else if (tex === 0b001 && cb === 0b11) type = MemoryType.WriteBack;
  else if ((tex === 0b000 && cb === 0b01) || (tex === 0b010 && cb === 0b00)) type = MemoryType.Device;
  return attributesOf(type, shared ? Shareability.Outer : Shareability.None);
}

const PRRR_NS0 = 18;
const PRRR_NOS0 = 24;
const NMRR_OR0 = 16;

/** Short descriptors with TEX remap (DDI 0406 B3.8.3); `region` is TEX[0]:C:B. */
export function remapTex(region: number, shared: boolean, prrr: number, nmrr: number): MemoryAttributes {
  const code = (register: number, low: number): number => bits(register, low + 2 * region + 1, low + 2 * region);
  const normal = normalType(code(nmrr, NMRR_OR0), code(nmrr, 0));
  const type = [MemoryType.StronglyOrdered, MemoryType.Device, normal, MemoryType.StronglyOrdered][code(prrr, 0)];
  if (!bit(prrr, PRRR_NS0 + +shared)) return attributesOf(type, Shareability.None);
  return attributesOf(type, bit(prrr, PRRR_NOS0 + region) ? Shareability.Inner : Shareability.Outer);
}

/** The MemAttr field of a stage 2 descriptor (DDI 0406 B3.8). */
export function decodeStage2Type(memAttr: number): number {
  if (memAttr >> 2 === 0) return memAttr === 1 ? MemoryType.Device : MemoryType.StronglyOrdered;
  const nibble = (policy: number): number =>
    policy < 2 ? Cacheability.None : (policy << 2) | Cacheability.AllocateMask;
  return (nibble(memAttr >> 2) << 4) | nibble(memAttr & 3);
}

/** The weaker cacheability and the wider sharing win; allocation hints come from stage 1. */
export function combineAttributes(first: MemoryAttributes, second: MemoryAttributes): MemoryAttributes {
  if (!isNormalMemory(first.type) || !isNormalMemory(second.type)) {
    return attributesOf(Math.min(first.type, second.type), Shareability.Outer);
  }
  const nibble = (shift: number): number => {
    const [a, b] = [(first.type >> shift) & 0xf, (second.type >> shift) & 0xf];
    if (a === Cacheability.None || b === Cacheability.None) return Cacheability.None << shift;
    return (
      (Math.min(a & Cacheability.PolicyMask, b & Cacheability.PolicyMask) | (a & Cacheability.AllocateMask)) << shift
    );
  };
  const outer = first.shareability === Shareability.Outer || second.shareability === Shareability.Outer;
  return attributesOf(nibble(4) | nibble(0), outer ? Shareability.Outer : first.shareability | second.shareability);
}
