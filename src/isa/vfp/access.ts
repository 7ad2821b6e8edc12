import { ContextBit } from '../../cpu/context.js';
import type { Builder } from '../../engine/ir/builder.js';
import { undefinedIf } from '../replacement.js';
import { requireVfp } from '../system/extension-access.js';

/** Gates an instruction that FPSCR.Len and Stride would make a short vector, which this core lacks (DDI 0438 14.1.2). */
export function requireScalarVfp(b: Builder): void {
  undefinedIf(b.context.has(ContextBit.ShortVectors));
  requireVfp(b);
}
