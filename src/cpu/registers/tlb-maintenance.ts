import { Hcr } from '../control-bits.js';
import type { Core } from '../core.js';
import type { Register32 } from '../system-register.js';
import { cp15Rows, OPERATION } from './rows.js';
import { HCR } from './virtualization.js';

const row = cp15Rows('maintenance', OPERATION);

type Selection = Parameters<Core['mmu']['invalidate']>[0];

/** The CRm of the Inner Shareable operations. */
const INNER_SHAREABLE = 3;

const enum Operand {
  Asid = 0xff,
  Address = ~0xfff,
}

/** By opc2. */
const SCOPES = [
  { title: 'entirely', byAddress: false, byAsid: false },
  { title: 'by address and ASID', byAddress: true, byAsid: true },
  { title: 'by ASID', byAddress: false, byAsid: true },
  { title: 'by address, for all ASIDs', byAddress: true, byAsid: false },
];

function invalidate(core: Core, broadcast: boolean, selection: Selection): void {
  for (const { mmu, pmu } of broadcast ? core.machine.cores : [core]) {
    mmu.invalidate(selection);
    pmu.memory.translation.invalidate(selection);
  }
}

function addressIn(operand: number): number {
  return (operand & Operand.Address) >>> 0;
}

function titleOf(what: string, crm: number): string {
  return `Invalidate ${what}${crm === INNER_SHAREABLE ? ', Inner Shareable' : ''}`;
}

/** An operation on the PL1&0 regime of the current security state. The TLB is unified, whichever side is named. */
function tlbRow(name: string, crm: number, opc2: number): Register32 {
  const { title, byAddress, byAsid } = SCOPES[opc2];
  return row(name, titleOf(`the TLB ${title}`, crm), [0, 8, crm, opc2], {
    trappedBy: [0, Hcr.TTLB],
    write(core, operand) {
      const broadcast = crm === INNER_SHAREABLE || (core.underHypervisor && (core.get(HCR) & Hcr.FB) !== 0);
      const asid = byAsid ? operand & Operand.Asid : undefined;
      const address = byAddress ? addressIn(operand) : undefined;
      // Monitor mode with SCR.NS set is Secure but has the Non-secure registers, so it reaches both regimes.
      if (core.secure) invalidate(core, broadcast, { regime: 'secure', vmid: undefined, asid, address });
      if (!core.secureBank) invalidate(core, broadcast, { regime: 'non-secure', vmid: core.mmu.vmid, asid, address });
    },
  });
}

function hypRow(
  name: string,
  crm: number,
  opc2: number,
  what: string,
  select: (operand: number) => Selection,
): Register32 {
  return row(name, titleOf(what, crm), [4, 8, crm, opc2], {
    access: ['never', 'hyp'],
    write: (core, operand) => invalidate(core, crm === INNER_SHAREABLE, select(operand)),
  });
}

function unifiedRows(suffix: string, crm: number): Register32[] {
  return [
    ...['ALL', 'MVA', 'ASID', 'MVAA'].map((scope, opc2) => tlbRow(`TLBI${scope}${suffix}`, crm, opc2)),
    hypRow(`TLBIALLH${suffix}`, crm, 0, 'the Hyp TLB entirely', () => ({ regime: 'hyp' })),
    hypRow(`TLBIMVAH${suffix}`, crm, 1, 'the Hyp TLB by address', (operand) => ({
      regime: 'hyp',
      address: addressIn(operand),
    })),
    hypRow(`TLBIALLNSNH${suffix}`, crm, 4, 'the Non-secure PL1&0 TLB for all VMIDs', () => ({ regime: 'non-secure' })),
  ];
}

function oneSidedRows(side: string, crm: number): Register32[] {
  return ['ALL', 'MVA', 'ASID'].map((scope, opc2) => tlbRow(`${side}TLBI${scope}`, crm, opc2));
}

/** DDI 0438 tables 4-21 and 4-27. */
export const TLB_OPERATIONS: readonly Register32[] = [
  ...unifiedRows('IS', INNER_SHAREABLE),
  ...oneSidedRows('I', 5),
  ...oneSidedRows('D', 6),
  ...unifiedRows('', 7),
];
