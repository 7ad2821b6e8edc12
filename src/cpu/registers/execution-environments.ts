import { Hcr, Hstr, Teecr } from '../control-bits.js';
import type { Core } from '../core.js';
import { Mode } from '../psr.js';
import { defineRegister, type Register32, type Row32, type Verdict } from '../system-register.js';
import { HSTR } from './virtualization.js';

function cp14Row(name: string, title: string, opc1: number, crn: number, details: Partial<Row32>): Register32 {
  return defineRegister({ name, title, group: 'control', encodings: [[14, opc1, crn, 0, 0]], writable: 0, ...details });
}

function unlessTrapped(core: Core, trap: Hstr): Verdict {
  return core.underHypervisor && core.get(HSTR) & trap ? 'trap-to-hyp' : 'allow';
}

export const TEECR = cp14Row('TEECR', 'ThumbEE Configuration Register', 6, 0, {
  access: ['user', 'kernel'],
  check: (core) => unlessTrapped(core, Hstr.TTEE),
  writable: Teecr.XED,
  fields: { XED: 0 },
});

export const TEEHBR = cp14Row('TEEHBR', 'ThumbEE Handler Base Register', 6, 1, {
  access: ['user', 'user'],
  check: (core) =>
    core.mode === Mode.User && core.get(TEECR) & Teecr.XED ? 'undefined' : unlessTrapped(core, Hstr.TTEE),
  writable: ~3,
});

// Jazelle is the trivial implementation, in which all three registers read as zero (DDI 0438 3.3).

export const JIDR = cp14Row('JIDR', 'Jazelle Identity Register', 7, 0, {
  access: ['user', 'never'],
  trappedBy: [Hcr.TID0, 0],
});

export const JOSCR = cp14Row('JOSCR', 'Jazelle OS Control Register', 7, 1, {
  check: (core) => unlessTrapped(core, Hstr.TJDBX),
});

export const JMCR = cp14Row('JMCR', 'Jazelle Main Configuration Register', 7, 2, {
  access: ['kernel', 'user'],
  check: (core) => unlessTrapped(core, Hstr.TJDBX),
});
