import type { Core } from '../../cpu/core.js';
import { Dbg, Ecr } from '../layout.js';
import { defineMapped, type MappedRow, READ_ONLY, WRITE_ONLY } from '../mapped-register.js';
import { cp14, debugRegister, savedAt } from './family.js';

const STATUS = {
  domain: 'core-power',
  value: (core) => core.debug.status.value,
  fields: {
    RXfull: 30,
    TXfull: 29,
    RXfull_l: 27,
    TXfull_l: 26,
    PipeAdv: 25,
    InstrCompl_l: 24,
    ExtDCCmode: [21, 20],
    ADAdiscard: 19,
    NS: 18,
    SPNIDdis: 17,
    SPIDdis: 16,
    MDBGen: 15,
    HDBGen: 14,
    ITRen: 13,
    UDCCdis: 12,
    INTdis: 11,
    DBGack: 10,
    FS: 9,
    UND_l: 8,
    ADABORT_l: 7,
    SDABORT_l: 6,
    MOE: [5, 2],
    RESTARTED: 1,
    HALTED: 0,
  },
} satisfies Partial<MappedRow>;

function writeStatus(core: Core, value: number): void {
  core.debug.status.write(value, 'cp14');
}

/** The storage behind the two views. It holds the bits that follow from no other state. */
export const DBGDSCR = defineMapped({
  name: 'DBGDSCR',
  title: 'Debug Status and Control',
  group: 'debug',
  ...STATUS,
  write: writeStatus,
});

export const DBGDSCRint = defineMapped(
  {
    name: 'DBGDSCRint',
    title: 'Debug Status and Control, internal view',
    group: 'debug',
    ...cp14('baseline', [14, 0, 0, 1, 0]),
    ...STATUS,
    access: ['user', 'never'],
  },
  DBGDSCR,
);

export const DBGDSCRext = debugRegister(
  'DSCRext',
  'Debug Status and Control, external view',
  Dbg.DSCR,
  {
    ...savedAt(Dbg.DSCR),
    ...STATUS,
    write: writeStatus,
    port: {
      guard: 'os-lock',
      read: (core) => core.debug.status.latchAndRead(),
      write: (core, value) => core.debug.status.write(value, 'apb'),
    },
  },
  DBGDSCR,
);

export const DBGDTRRXext = debugRegister('DTRRXext', 'Host to Target Data Transfer, external view', Dbg.DTRRX, {
  ...savedAt(Dbg.DTRRX),
  port: {
    guard: 'os-lock',
    write: (core, value) => core.debug.dcc.hostWrite(value),
    stalls: (core, write) => write && core.debug.dcc.stallsHostWrite,
  },
});

export const DBGDTRTXext = debugRegister('DTRTXext', 'Target to Host Data Transfer, external view', Dbg.DTRTX, {
  ...savedAt(Dbg.DTRTX),
  port: {
    guard: 'os-lock',
    read: (core) => core.debug.dcc.hostRead(),
    stalls: (core, write) => !write && core.debug.dcc.stallsHostRead,
  },
});

const INTERNAL_TRANSFER = { group: 'debug', domain: 'core-power', ...cp14('baseline', [14, 0, 0, 5, 0]) } as const;

export const DBGDTRRXint = defineMapped(
  {
    name: 'DBGDTRRXint',
    title: 'Host to Target Data Transfer, internal view',
    ...INTERNAL_TRANSFER,
    access: ['user', 'never'],
    read: (core) => core.debug.dcc.targetRead(),
  },
  DBGDTRRXext,
);

export const DBGDTRTXint = defineMapped(
  {
    name: 'DBGDTRTXint',
    title: 'Target to Host Data Transfer, internal view',
    ...INTERNAL_TRANSFER,
    access: ['never', 'user'],
    write: (core, value) => core.debug.dcc.targetWrite(value),
  },
  DBGDTRTXext,
);

export const DBGITR = debugRegister('ITR', 'Instruction Transfer', Dbg.ITR, {
  access: WRITE_ONLY,
  domain: 'core-power',
  port: { guard: 'os-lock' },
  write: (core, word) => core.debug.dcc.transferInstruction(word),
});

export const DBGDRCR = debugRegister('DRCR', 'Debug Run Control', Dbg.DRCR, {
  access: WRITE_ONLY,
  fields: { CSPA: 3, CSE: 2, RRQ: 1, HRQ: 0 },
  write: (core, value) => core.debug.runControl(value),
});

export const DBGECR = debugRegister('ECR', 'Event Catch', Dbg.ECR, { writable: Ecr.OUCE, fields: { OUCE: 0 } });

const SAMPLE = { access: READ_ONLY, domain: 'core-power', port: { guard: 'os-lock' } } as const;

export const DBGPCSR = debugRegister('PCSR', 'Program Counter Sampling', Dbg.PCSR, {
  ...SAMPLE,
  port: { guard: 'os-lock', alias: Dbg.ITR },
  value: (core) => core.debug.sampler.programCounter,
  read: (core) => core.debug.sampler.sample(),
});

export const DBGCIDSR = debugRegister('CIDSR', 'Context ID Sampling', Dbg.CIDSR, SAMPLE);

export const DBGVIDSR = debugRegister('VIDSR', 'Virtualization ID Sampling', Dbg.VIDSR, {
  ...SAMPLE,
  fields: { NS: 31, H: 30, VMID: [7, 0] },
});

export const CONTROL_REGISTERS = [
  DBGDSCR,
  DBGDSCRint,
  DBGDSCRext,
  DBGDTRRXint,
  DBGDTRRXext,
  DBGDTRTXint,
  DBGDTRTXext,
  DBGITR,
  DBGDRCR,
  DBGECR,
  DBGPCSR,
  DBGCIDSR,
  DBGVIDSR,
];
