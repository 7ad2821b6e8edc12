import { Nsacr, Scr, Sder } from '../control-bits.js';
import { contextChanged, controlChanged, cp15Rows, SECURE_ONLY, VECTOR_BASE } from './rows.js';

const row = cp15Rows('security', SECURE_ONLY);

export const SCR = row('SCR', 'Secure Configuration Register', [0, 1, 1, 0], {
  writable: Scr.NS | Scr.IRQ | Scr.FIQ | Scr.EA | Scr.FW | Scr.AW | Scr.SCD | Scr.HCE | Scr.SIF,
  fields: { SIF: 9, HCE: 8, SCD: 7, AW: 5, FW: 4, EA: 3, FIQ: 2, IRQ: 1, NS: 0 },
  changed: controlChanged,
});

export const SDER = row('SDER', 'Secure Debug Enable Register', [0, 1, 1, 1], {
  writable: Sder.SUIDEN | Sder.SUNIDEN,
  fields: { SUNIDEN: 1, SUIDEN: 0 },
  changed: contextChanged,
});

export const NSACR = row('NSACR', 'Non-Secure Access Control Register', [0, 1, 1, 2], {
  access: ['kernel', 'secure'],
  writable: Nsacr.Cp10 | Nsacr.Cp11 | Nsacr.NSASEDIS | Nsacr.L2Error | Nsacr.SMP,
  fields: { NS_SMP: 18, NS_L2ERR: 17, NSASEDIS: 15, cp11: 11, cp10: 10 },
  changed: contextChanged,
});

export const MVBAR = row('MVBAR', 'Monitor Vector Base Address Register', [0, 12, 0, 1], {
  ...VECTOR_BASE,
  lockable: true,
});
