import type { Core } from '../core.js';
import { defineRegister64, type Register32 } from '../system-register.js';
import { cp15Rows, OPERATION } from './rows.js';

const group = 'memory';
const row = cp15Rows(group);

export const PAR_64 = defineRegister64({
  name: 'PAR_64',
  title: 'Physical Address Register, all 64 bits',
  group,
  encodings: [[15, 0, 7]],
  banked: true,
  writable: 0xff00_00ff_ffff_ffffn,
  fields: { ATTR: [63, 56], PA: [39, 12], LPAE: 11, NS: 9, SH: [8, 7], FST: [6, 1], F: 0 },
});

export const PAR = row(
  'PAR',
  'Physical Address Register',
  [0, 7, 4, 0],
  {
    banked: true,
    fields: { PA: [31, 12], LPAE: 11, NOS: 10, NS: 9, SH: 7, Inner: [6, 4], Outer: [3, 2], SS: 1, F: 0 },
  },
  PAR_64,
);

type Request = Parameters<Core['mmu']['addressTranslation']>[1];

function translate(core: Core, address: number, request: Request): void {
  core.set64(PAR_64, core.mmu.addressTranslation(address, request));
}

/** By the low two bits of opc2. */
const ACCESSES = [
  { suffix: 'PR', title: 'PL1 read', privileged: true, write: false },
  { suffix: 'PW', title: 'PL1 write', privileged: true, write: true },
  { suffix: 'UR', title: 'unprivileged read', privileged: false, write: false },
  { suffix: 'UW', title: 'unprivileged write', privileged: false, write: true },
];

/** DDI 0438 table 4-22. */
export const TRANSLATION_OPERATIONS: readonly Register32[] = [
  ...ACCESSES.map(({ suffix, title, privileged, write }, opc2) =>
    row(`ATS1C${suffix}`, `Translate through stage 1 of the current state: ${title}`, [0, 7, 8, opc2], {
      ...OPERATION,
      write: (core, address) =>
        translate(core, address, { regime: core.secure ? 'secure' : 'non-secure', stage2: false, privileged, write }),
    }),
  ),
  ...ACCESSES.map(({ suffix, title, privileged, write }, index) =>
    row(`ATS12NSO${suffix}`, `Translate through both Non-secure stages: ${title}`, [0, 7, 8, 4 + index], {
      ...OPERATION,
      check: (core) => (core.underHypervisor ? 'undefined' : 'allow'),
      write: (core, address) => translate(core, address, { regime: 'non-secure', stage2: true, privileged, write }),
    }),
  ),
  ...[false, true].map((write) =>
    row(`ATS1H${write ? 'W' : 'R'}`, `Translate a Hyp mode ${write ? 'write' : 'read'}`, [4, 7, 8, +write], {
      ...OPERATION,
      access: ['never', 'hyp'],
      write: (core, address) => translate(core, address, { regime: 'hyp', stage2: false, privileged: true, write }),
    }),
  ),
];
