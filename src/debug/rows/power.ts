import { Dbg, LOCK_KEY, Osdlr, Oslsr, Prsr } from '../layout.js';
import { defineMapped, READ_ONLY, WRITE_ONLY } from '../mapped-register.js';
import { cp14, cp14At, debugRegister } from './family.js';

export const DBGOSLAR = debugRegister('OSLAR', 'OS Lock Access', Dbg.OSLAR, {
  ...cp14At(Dbg.OSLAR, 'os'),
  access: WRITE_ONLY,
  port: { guard: 'core-power' },
  write: (core, key) => core.debug.power.setOsLock(key >>> 0 === LOCK_KEY),
});

export const DBGOSLSR = debugRegister('OSLSR', 'OS Lock Status', Dbg.OSLSR, {
  ...cp14At(Dbg.OSLSR, 'os'),
  access: READ_ONLY,
  domain: 'core-power',
  reset: Oslsr.Model | Oslsr.OSLK,
  fields: { OSLM1: 3, nTT: 2, OSLK: 1, OSLM0: 0 },
});

/** Unlike the other debug registers, it is cleared by every reset of the core. */
export const DBGOSDLR = defineMapped({
  name: 'DBGOSDLR',
  title: 'OS Double Lock',
  group: 'debug',
  ...cp14('os', [14, 0, 1, 3, 4]),
  domain: 'core',
  writable: Osdlr.DLK,
  fields: { DLK: 0 },
  changed: (core) => core.debug.conditionsChanged(),
});

export const DBGPRCR = debugRegister('PRCR', 'Device Powerdown and Reset Control', Dbg.PRCR, {
  ...cp14At(Dbg.PRCR, 'os'),
  fields: { COREPURQ: 3, HCWR: 2, CWRR: 1, CORENPDRQ: 0 },
  write: (core, value) => core.debug.power.writeControl(value, core.debug.inInstruction ? 'cp14' : 'apb'),
  port: { write: (core, value) => core.debug.power.writeControl(value, 'apb') },
});

/** The storage holds the sticky bits. */
export const DBGPRSR = debugRegister('PRSR', 'Device Powerdown and Reset Status', Dbg.PRSR, {
  access: READ_ONLY,
  reset: Prsr.SPD | Prsr.SR,
  fields: { DLK: 6, OSLK: 5, HALTED: 4, SR: 3, R: 2, SPD: 1, PU: 0 },
  value: (core) => core.debug.power.status,
  read: (core) => core.debug.power.readStatus(),
});

export const DBGEACR = debugRegister('EACR', 'Debug External Auxiliary Control', Dbg.EACR, {
  writable: 0b111,
  fields: { ResetStatus: 3, ExtendReset: 2, PowerDownOverride: 1, ClockStopControl: 0 },
});

export const POWER_REGISTERS = [DBGOSLAR, DBGOSLSR, DBGOSDLR, DBGPRCR, DBGPRSR, DBGEACR];
