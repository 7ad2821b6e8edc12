import { bankedSlot, ELR_HYP_SLOT, spsrSlot } from '../../cpu/banked-registers.js';
import { type Context, ContextBit } from '../../cpu/context.js';
import { Mode } from '../../cpu/psr.js';
import type { Builder } from '../../engine/ir/builder.js';
import { LR, PC, SP } from '../integer/registers.js';
import { rejectPc } from '../integer/unpredictable.js';
import { unpredictableIf } from '../replacement.js';
import { readSlot, writeSlot } from './state-words.js';

type Fields = Record<'R' | 'm' | 'm1', number>;

/** With m set, by m1 / 2: each pair is LR, then SP (DDI 0406 B9.2.3). */
const PAIRED_MODES = [
  Mode.Irq,
  Mode.Supervisor,
  Mode.Abort,
  Mode.Undefined,
  undefined,
  undefined,
  Mode.Monitor,
  Mode.Hyp,
];

/** The mode, and the register of it, that the operand names. An SPSR has the encoding of its mode's LR. */
function decodeOperand({ m, m1 }: Fields): [mode: Mode | undefined, n: number] {
  return m ? [PAIRED_MODES[m1 >> 1], m1 & 1 ? SP : LR] : [m1 & 8 ? Mode.Fiq : Mode.User, 8 + (m1 & 7)];
}

/** BankedRegisterAccessValid() and SPSRaccessValid() of DDI 0406 B9.2. As on the chip, Hyp mode reaches SPSR_hyp. */
function slotOf(context: Context, fields: Fields): number {
  const [mode, n] = decodeOperand(fields);
  const current = context.mode;
  unpredictableIf(current === Mode.User || mode === undefined || n === PC);
  unpredictableIf(mode === Mode.Monitor && !context.has(ContextBit.Secure));
  unpredictableIf(mode === Mode.Hyp && current !== Mode.Monitor && current !== Mode.Hyp);
  if (fields.R) {
    unpredictableIf(n !== LR || mode === Mode.User || (mode === current && mode !== Mode.Hyp));
    return spsrSlot(mode!);
  }
  if (mode === Mode.Hyp && n === LR) return ELR_HYP_SLOT;
  const slot = bankedSlot(current, mode!, n);
  unpredictableIf(slot === n);
  return slot;
}

/** MRS Rd, banked_reg */
export function moveFromBanked(b: Builder, fields: Fields & { readonly Rd: number }): void {
  rejectPc(fields.Rd);
  b.setRegister(fields.Rd, readSlot(b, slotOf(b.context, fields)));
}

/** MSR banked_reg, Rn */
export function moveToBanked(b: Builder, fields: Fields & { readonly Rn: number }): void {
  rejectPc(fields.Rn);
  writeSlot(b, slotOf(b.context, fields), b.register(fields.Rn));
}
