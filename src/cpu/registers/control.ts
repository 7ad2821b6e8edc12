import { Actlr, Cpacr, Hcptr, Hcr, Nsacr, Sctlr } from '../control-bits.js';
import type { Core } from '../core.js';
import { Line } from '../lines.js';
import { Psr } from '../psr.js';
import { State } from '../state-layout.js';
import { contextChanged, controlChanged, cp15Rows, RAZ_WI, READ_ONLY, VECTOR_BASE } from './rows.js';
import { NSACR } from './security.js';
import { HCPTR, HCR } from './virtualization.js';

const row = cp15Rows('control');

const MEMORY_CONTROLS = Sctlr.AFE | Sctlr.TRE | Sctlr.UWXN | Sctlr.WXN | Sctlr.I | Sctlr.C | Sctlr.A | Sctlr.M;

export const SCTLR = row('SCTLR', 'System Control Register', [0, 1, 0, 0], {
  banked: true,
  lockable: true,
  trappedBy: [0, Hcr.TVM],
  reset: 0x00c50078,
  writable: MEMORY_CONTROLS | Sctlr.TE | Sctlr.EE | Sctlr.V | Sctlr.Z | Sctlr.SW,
  fields: { TE: 30, AFE: 29, TRE: 28, EE: 25, UWXN: 20, WXN: 19, V: 13, I: 12, Z: 11, SW: 10, C: 2, A: 1, M: 0 },
  changed: controlChanged,
});

export const ACTLR = row('ACTLR', 'Auxiliary Control Register', [0, 1, 0, 1], {
  trappedBy: [Hcr.TAC, Hcr.TAC],
  nonSecureWritable: (core) => (core.get(NSACR) & Nsacr.SMP ? Actlr.SMP : 0),
  // prettier-ignore
  fields: {
    SnoopDelay: 31, ForceClock: 30, ForceNeonClock: 29, NoAllocate: [28, 27], NoL1Allocate: [26, 25], Streaming: 24,
    InOrderSetWay: 23, InOrderLoads: 22, NoTlbPrefetch: 21, NoIpaCache: 20, NoWalkCache: 19, NoWalkPaCache: 18,
    NoTlbOptimization: 17, DeviceReplay: 16, InOrderBranches: 15, OneCommit: 14, FlushAfterWrite: 13, PushRegisters: 12,
    OnePerGroup: 11, Serialize: 10, NoFlagRenaming: 9, WfiIsNop: 8, WfeIsNop: 7, SMP: 6, PldIsNop: 5,
    NoIndirectPredictor: 4, NoMicroBtb: 3, OneLoopDetect: 2, NoLoopBuffer: 1, InvalidateBtb: 0,
  },
});

/** The fields of CPACR that NSACR leaves to Non-secure state. */
function delegatedFields(core: Core): number {
  const nsacr = core.get(NSACR);
  const coprocessors = (nsacr & Nsacr.Cp10 ? Cpacr.Cp10 : 0) | (nsacr & Nsacr.Cp11 ? Cpacr.Cp11 : 0);
  return coprocessors | (nsacr & Nsacr.NSASEDIS ? 0 : Cpacr.ASEDIS);
}

export const CPACR = row('CPACR', 'Coprocessor Access Control Register', [0, 1, 0, 2], {
  check: (core) => (core.underHypervisor && core.get(HCPTR) & Hcptr.TCPAC ? 'trap-to-hyp' : 'allow'),
  writable: Cpacr.ASEDIS | Cpacr.Cp11 | Cpacr.Cp10,
  nonSecureWritable: delegatedFields,
  fields: { ASEDIS: 31, cp11: [23, 22], cp10: [21, 20] },
  value(core): number {
    const delegated = core.secure ? -1 : delegatedFields(core);
    return (core.get(CPACR) & delegated) | (Cpacr.ASEDIS & ~delegated);
  },
  changed: contextChanged,
});

export const VBAR = row('VBAR', 'Vector Base Address Register', [0, 12, 0, 0], {
  ...VECTOR_BASE,
  banked: true,
  lockable: true,
});

export const ISR = row('ISR', 'Interrupt Status Register', [0, 12, 1, 0], {
  ...READ_ONLY,
  fields: { A: 8, I: 7, F: 6 },
  value(core) {
    const lines = core.words[State.Lines >> 2];
    const overrides = core.underHypervisor ? core.get(HCR) : 0;
    const abort = lines & (overrides & Hcr.AMO ? Line.VirtualAbort : Line.Abort);
    const irq = lines & (overrides & Hcr.IMO ? Line.AnyVirtualIrq : Line.Irq);
    const fiq = lines & (overrides & Hcr.FMO ? Line.AnyVirtualFiq : Line.Fiq);
    return (abort ? Psr.A : 0) | (irq ? Psr.I : 0) | (fiq ? Psr.F : 0);
  },
});

export const FCSEIDR = row('FCSEIDR', 'FCSE Process ID Register', [0, 13, 0, 0], { ...RAZ_WI, banked: true });

export const TPIDRURW = row('TPIDRURW', 'User Read/Write Thread ID Register', [0, 13, 0, 2], {
  access: ['user', 'user'],
  banked: true,
});

export const TPIDRURO = row('TPIDRURO', 'User Read-Only Thread ID Register', [0, 13, 0, 3], {
  access: ['user', 'kernel'],
  banked: true,
});

export const TPIDRPRW = row('TPIDRPRW', 'PL1 only Thread ID Register', [0, 13, 0, 4], { banked: true });
