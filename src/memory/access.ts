/** One instruction's access to a run of bytes, packed into a word. */
export const enum Access {
  Read = 1,
  Write = 2,
  Swap = Read | Write,
  Execute = 4,
  /** Checked as if from PL0, as by LDRT. */
  Unprivileged = 8,
  /** The alignment that is always required, less one. */
  AlignShift = 4,
  /** The alignment that SCTLR.A and Device memory require, less one. */
  ElementShift = 10,
  AlignMask = 63,
  BytesShift = 16,
}

export function packAccess(kind: number, bytes: number, align: number, element: number): Access {
  const alignments = ((align - 1) << Access.AlignShift) | ((element - 1) << Access.ElementShift);
  return kind | alignments | (bytes << Access.BytesShift);
}

export function accessBytes(access: Access): number {
  return access >>> Access.BytesShift;
}

/** Whether the fast TLB can answer for it: it is neither a swap nor made as if from PL0. */
export function isPlain(access: Access): boolean {
  return !(access & Access.Unprivileged) && (access & Access.Swap) !== Access.Swap;
}

/** Address bits that must be zero. */
export function requiredAlignMask(access: Access): number {
  return (access >>> Access.AlignShift) & Access.AlignMask;
}

/** Address bits that make the access unaligned. */
export function naturalAlignMask(access: Access): number {
  return ((access >>> Access.ElementShift) | (access >>> Access.AlignShift)) & Access.AlignMask;
}
