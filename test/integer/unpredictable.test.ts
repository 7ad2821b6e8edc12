import { ARM, describeCases, THUMB } from './cases.js';
import { DATA } from './execute.js';

const UNDEFINED = { exception: 'undefined' };

// prettier-ignore
describeCases('UNPREDICTABLE A32 encodings', ARM, [
  ['.inst 0xe00f0291 @ mul pc, r1, r2', {}, UNDEFINED],
  ['.inst 0xe4911004 @ ldr r1, [r1], #4', {}, UNDEFINED],
  ['.inst 0xe1c010d0 @ ldrd r1, r2, [r0]', {}, UNDEFINED],
  ['.inst 0xe8b10003 @ ldm r1!, {r0, r1}', {}, UNDEFINED],
  ['.inst 0x000f0291 @ muleq pc, r1, r2', {}, {}],
  ['.inst 0xe8a10003 @ stm r1!, {r0, r1}', { r1: DATA, memory: '11111111 11111111' }, { memory: '00000000 00000100' }],
  ['.inst 0xe18100d0 @ ldrd r0, r1, [r1, r0]', { r1: DATA, memory: '01000000 02000000' }, { r0: 1, r1: 2 }],
]);

// prettier-ignore
describeCases('UNPREDICTABLE Thumb encodings', THUMB, [
  ['.inst.n 0xbf04, 0x4770, 0xbf00 @ itt eq; bxeq lr; nopeq', { flags: 'Z' }, UNDEFINED],
  ['.inst.w 0xf02d0d07 @ bic sp, sp, #7', { r13: 0x100f }, { r13: 0x1008 }],
  ['.inst.w 0xe8b10001 @ ldm.w r1!, {r0}', { r1: DATA, memory: '07000000' }, { r0: 7, r1: DATA + 4 }],
]);
