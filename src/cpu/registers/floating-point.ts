import { Fpscr } from '../../float/fpscr.js';
import { Fpexc, Hcr } from '../control-bits.js';
import { State } from '../state-layout.js';
import { defineRegister } from '../system-register.js';
import { contextChanged, nibbles, READ_ONLY } from './rows.js';

const group = 'floating-point';

export const FPSID = defineRegister({
  name: 'FPSID',
  title: 'Floating-Point System ID Register',
  group,
  trappedBy: [Hcr.TID0, 0],
  reset: 0x410430f0,
  writable: 0,
  fields: {
    Implementer: [31, 24],
    SW: 23,
    Subarchitecture: [22, 16],
    PartNumber: [15, 8],
    Variant: [7, 4],
    Revision: [3, 0],
  },
});

export const FPSCR = defineRegister(
  {
    name: 'FPSCR',
    title: 'Floating-Point Status and Control Register',
    group,
    access: ['user', 'user'],
    reset: 0,
    writable: Fpscr.Writable,
    // prettier-ignore
    fields: {
      N: 31, Z: 30, C: 29, V: 28, QC: 27, AHP: 26, DN: 25, FZ: 24, RMode: [23, 22], Stride: [21, 20], Len: [18, 16],
      IDC: 7, IXC: 4, UFC: 3, OFC: 2, DZC: 1, IOC: 0,
    },
    changed: contextChanged,
  },
  { slot: State.Fpscr >> 2, secureSlot: State.Fpscr >> 2 },
);

export const MVFR0 = defineRegister({
  name: 'MVFR0',
  title: 'Media and VFP Feature Register 0',
  group,
  ...READ_ONLY,
  trappedBy: [Hcr.TID3, 0],
  reset: 0x10110222,
  fields: nibbles('SIMDReg', 'FPSP', 'FPDP', 'FPTrap', 'FPDivide', 'FPSqrt', 'FPShVec', 'FPRound'),
});

export const MVFR1 = defineRegister({
  name: 'MVFR1',
  title: 'Media and VFP Feature Register 1',
  group,
  ...READ_ONLY,
  trappedBy: [Hcr.TID3, 0],
  reset: 0x11111111,
  fields: nibbles('FPFtZ', 'FPDNaN', 'SIMDLS', 'SIMDInt', 'SIMDSP', 'SIMDHP', 'FPHP', 'SIMDFMAC'),
});

export const FPEXC = defineRegister({
  name: 'FPEXC',
  title: 'Floating-Point Exception Register',
  group,
  writable: Fpexc.EN,
  fields: { EX: 31, EN: 30 },
  changed: contextChanged,
});
