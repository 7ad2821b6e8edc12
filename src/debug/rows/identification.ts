import type { Core } from '../../cpu/core.js';
import { defineRegister, defineRegister64, type SystemRegister } from '../../cpu/system-register.js';
import type { CoprocessorClass } from '../coprocessor-access.js';
import { componentOffset, Dbg, Management } from '../layout.js';
import { claimRegisters, identityRegisters, Itctrl, lockRegisters } from '../management.js';
import { type MappedRegister, READ_ONLY, WRITE_ONLY } from '../mapped-register.js';
import { cp14, cp14At, DEBUG, debugRegister, savedAt } from './family.js';

export const DBGDIDR = debugRegister('DIDR', 'Debug ID', Dbg.DIDR, {
  ...cp14At(Dbg.DIDR, 'baseline'),
  access: ['user', 'never'],
  value: () => 0x3515f020,
  fields: {
    WRPs: [31, 28],
    BRPs: [27, 24],
    CTX_CMPs: [23, 20],
    Version: [19, 16],
    DEVID_imp: 15,
    nSUHD_imp: 14,
    PCSR_imp: 13,
    SE_imp: 12,
    Variant: [7, 4],
    Revision: [3, 0],
  },
});

const ADDRESS_VALID = 0b11;

/** The 32-bit and the 64-bit view; CRn of the one is CRm of the other. */
function addressRegisters(name: string, title: string, cr: number, address: (core: Core) => number): SystemRegister[] {
  const kind: CoprocessorClass = 'rom';
  const common = { group: 'debug', access: ['user', 'never'], fields: { Valid: [1, 0] } } as const;
  const { encodings, check } = cp14(kind, [14, 0, cr, 0, 0]);
  const value = (core: Core): number => address(core) + ADDRESS_VALID;
  return [
    defineRegister({ name, title, ...common, encodings, check, value }),
    defineRegister64({
      name: `${name}_64`,
      title: `${title}, 64 bits`,
      ...common,
      encodings: [[14, 0, cr]],
      check,
      value: (core) => BigInt(value(core)),
    }),
  ];
}

function constant(name: string, title: string, offset: number, value: number): MappedRegister {
  return debugRegister(name, title, offset, { ...cp14At(offset), access: READ_ONLY, value: () => value });
}

export const DBGAUTHSTATUS = debugRegister('AUTHSTATUS', 'Authentication Status', Management.AUTHSTATUS, {
  ...cp14At(Management.AUTHSTATUS),
  access: READ_ONLY,
  fields: { SNI: 7, SNE: 6, SI: 5, SE: 4, NSNI: 3, NSNE: 2, NSI: 1, NSE: 0 },
  value: (core) => core.debug.authentication.status,
});

const INTEGRATION = { domain: 'core-power', port: { guard: 'core-power' } } as const;

export const DBGITCTRL = debugRegister('ITCTRL', 'Integration Mode Control', Management.ITCTRL, {
  ...INTEGRATION,
  writable: Itctrl.IME,
  fields: { IME: 0 },
  changed: (core) => core.debug.conditionsChanged(),
});

export const DBGITOCTRL = debugRegister('ITOCTRL', 'Integration Output Control', Dbg.ITOCTRL, {
  ...INTEGRATION,
  access: WRITE_ONLY,
  writable: 0xf,
  fields: { nPMUIRQ: 3, CTI_PMUIRQ: 2, CTI_DBGRESTARTED: 1, CTI_DBGTRIGGER: 0 },
  changed: (core) => core.debug.wiring.drive(),
});

export const DBGITISR = debugRegister('ITISR', 'Integration Input Status', Dbg.ITISR, {
  ...INTEGRATION,
  access: READ_ONLY,
  fields: { DBGSWENABLE: 3, CTI_DBGRESTART: 2, CTI_EDBGRQ: 1, EDBGRQ: 0 },
  value: (core) => core.debug.wiring.integrationInputs,
});

export const IDENTIFICATION_REGISTERS: readonly SystemRegister[] = [
  DBGDIDR,
  ...addressRegisters('DBGDRAR', 'Debug ROM Address', 1, (core) => core.machine.board.debugBase),
  ...addressRegisters('DBGDSAR', 'Debug Self Address Offset', 2, (core) => componentOffset('debug', core.id)),
  DBGITOCTRL,
  DBGITISR,
  DBGITCTRL,
  ...claimRegisters(DEBUG, 8, savedAt(Management.CLAIMSET), savedAt(Management.CLAIMCLR)),
  ...lockRegisters(DEBUG),
  DBGAUTHSTATUS,
  constant('DEVID2', 'Debug Device ID 2', Dbg.DEVID2, 0),
  constant('DEVID1', 'Debug Device ID 1', Dbg.DEVID1, 0),
  constant('DEVID0', 'Debug Device ID 0', Management.DEVID, 0x01110f13),
  ...identityRegisters(DEBUG, { part: 0xc0f, revision: 2, type: 0x15 }),
];

/** The CP15 registers that can be read from offset `Dbg.ProcessorIds` on. MIDR stands in for those that are absent. */
export const PROCESSOR_ID_NAMES = [
  ...['MIDR', 'CTR', 'TCMTR', 'TLBTR', 'MIDR', 'MPIDR', 'REVIDR', 'MIDR'],
  ...['ID_PFR0', 'ID_PFR1', 'ID_DFR0', 'ID_AFR0', 'ID_MMFR0', 'ID_MMFR1', 'ID_MMFR2', 'ID_MMFR3'],
  ...['ID_ISAR0', 'ID_ISAR1', 'ID_ISAR2', 'ID_ISAR3', 'ID_ISAR4', 'ID_ISAR5'],
];
