import { Hcptr, Hcr, Hstr, Nsacr, Sctlr } from '../control-bits.js';
import type { Core } from '../core.js';
import { Line } from '../lines.js';
import { defineRegister64 } from '../system-register.js';
import {
  contextChanged,
  controlChanged,
  cp15Rows,
  HYP_ONLY,
  RAZ_WI,
  repeated,
  translationChanged,
  VECTOR_BASE,
} from './rows.js';
import { NSACR } from './security.js';

const group = 'virtualization';
const row = cp15Rows(group, HYP_ONLY);

export const HSCTLR = row('HSCTLR', 'Hyp System Control Register', [4, 1, 0, 0], {
  reset: 0x30c50878,
  writable: Sctlr.TE | Sctlr.EE | Sctlr.WXN | Sctlr.I | Sctlr.C | Sctlr.A | Sctlr.M,
  fields: { TE: 30, EE: 25, WXN: 19, I: 12, C: 2, A: 1, M: 0 },
  changed: controlChanged,
});

export const HACTLR = row('HACTLR', 'Hyp Auxiliary Control Register', [4, 1, 0, 1], RAZ_WI);

export const HCR = row('HCR', 'Hyp Configuration Register', [4, 1, 1, 0], {
  writable: 0x0fffffff,
  // prettier-ignore
  fields: {
    TGE: 27, TVM: 26, TTLB: 25, TPU: 24, TPC: 23, TSW: 22, TAC: 21, TIDCP: 20, TSC: 19, TID3: 18, TID2: 17, TID1: 16,
    TID0: 15, TWE: 14, TWI: 13, DC: 12, BSU: [11, 10], FB: 9, VA: 8, VI: 7, VF: 6, AMO: 5, IMO: 4, FMO: 3, PTW: 2,
    SWIO: 1, VM: 0,
  },
  changed(core): void {
    const hcr = core.get(HCR);
    core.setLine(Line.InjectedIrq, (hcr & Hcr.VI) !== 0);
    core.setLine(Line.InjectedFiq, (hcr & Hcr.VF) !== 0);
    core.setLine(Line.VirtualAbort, (hcr & Hcr.VA) !== 0);
    controlChanged(core);
  },
});

export const HDCR = row('HDCR', 'Hyp Debug Configuration Register', [4, 1, 1, 1], {
  reset: 6,
  writable: 0xfff,
  fields: { TDRA: 11, TDOSA: 10, TDA: 9, TDE: 8, HPME: 7, TPM: 6, TPMCR: 5, HPMN: [4, 0] },
});

/** The traps that NSACR holds at one. */
function forcedTraps(core: Core): number {
  const nsacr = core.get(NSACR);
  return (~nsacr & (Hcptr.TCP10 | Hcptr.TCP11)) | (nsacr & Nsacr.NSASEDIS ? Hcptr.TASE : 0);
}

export const HCPTR = row('HCPTR', 'Hyp Coprocessor Trap Register', [4, 1, 1, 2], {
  reset: 0x33ff,
  writable: Hcptr.TCPAC | Hcptr.TASE | Hcptr.TCP11 | Hcptr.TCP10,
  nonSecureWritable: (core) => ~forcedTraps(core),
  fields: { TCPAC: 31, TASE: 15, TCP11: 11, TCP10: 10 },
  value: (core): number => core.get(HCPTR) | forcedTraps(core),
  changed: contextChanged,
});

export const HSTR = row('HSTR', 'Hyp System Trap Register', [4, 1, 1, 3], {
  writable: Hstr.TJDBX | Hstr.TTEE | Hstr.Primary,
  fields: { TJDBX: 17, TTEE: 16, T15: 15, ...repeated('T', 9, 1, 5, 5), ...repeated('T', 4, 1) },
  changed: contextChanged,
});

export const HACR = row('HACR', 'Hyp Auxiliary Configuration Register', [4, 1, 1, 7], RAZ_WI);

const WALK_ATTRIBUTES = { SH0: [13, 12], ORGN0: [11, 10], IRGN0: [9, 8] } as const;

export const HTCR = row('HTCR', 'Hyp Translation Control Register', [4, 2, 0, 2], {
  reset: 0x80800000,
  writable: 0x3f07,
  fields: { ...WALK_ATTRIBUTES, T0SZ: [2, 0] },
  changed: translationChanged,
});

export const VTCR = row('VTCR', 'Virtualization Translation Control Register', [4, 2, 1, 2], {
  reset: 0x80000000,
  writable: 0x3fdf,
  fields: { ...WALK_ATTRIBUTES, SL0: [7, 6], S: 4, T0SZ: [3, 0] },
  changed: translationChanged,
});

export const HTTBR = defineRegister64({
  name: 'HTTBR',
  title: 'Hyp Translation Table Base Register',
  group,
  encodings: [[15, 4, 2]],
  ...HYP_ONLY,
  writable: 0xff_ffff_ffffn,
  fields: { BADDR: [39, 0] },
  changed: translationChanged,
});

export const VTTBR = defineRegister64({
  name: 'VTTBR',
  title: 'Virtualization Translation Table Base Register',
  group,
  encodings: [[15, 6, 2]],
  ...HYP_ONLY,
  writable: 0x00ff_00ff_ffff_ffffn,
  fields: { VMID: [55, 48], BADDR: [39, 0] },
  changed: translationChanged,
});

export const HMAIR0 = row('HMAIR0', 'Hyp Memory Attribute Indirection Register 0', [4, 10, 2, 0], {
  fields: repeated('Attr', 4, 8),
  changed: translationChanged,
});

export const HMAIR1 = row('HMAIR1', 'Hyp Memory Attribute Indirection Register 1', [4, 10, 2, 1], {
  fields: repeated('Attr', 4, 8, 0, 4),
  changed: translationChanged,
});

export const HAMAIR0 = row('HAMAIR0', 'Hyp Auxiliary Memory Attribute Indirection Register 0', [4, 10, 3, 0], RAZ_WI);
export const HAMAIR1 = row('HAMAIR1', 'Hyp Auxiliary Memory Attribute Indirection Register 1', [4, 10, 3, 1], RAZ_WI);
export const HVBAR = row('HVBAR', 'Hyp Vector Base Address Register', [4, 12, 0, 0], VECTOR_BASE);
export const HTPIDR = row('HTPIDR', 'Hyp Software Thread ID Register', [4, 13, 0, 2]);
