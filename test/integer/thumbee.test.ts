import { describeCases, THUMB } from './cases.js';
import { DATA } from './execute.js';

/** Each handler leaves its name in R7 and its link in R6. The case starts at `START`, in ThumbEE state. */
const PRELUDE = `
  b.n 9f
  .org 0x18; movs r7, #'i'; b.n 8f
  .org 0x1c; movs r7, #'n'; b.n 8f
  .org 0x20; movs r7, #'0'; b.n 8f
  .org 0x60; movs r7, #'2'
  8: mov r6, lr; b.w end
  .org 0xf4
  9: movw r12, #0x8020; mcr p14, 6, r12, c1, c0, 0; .inst.w 0xf3bf8f1f @ enterx`;
const START = 0x8100;

const handler = (name, link) => ({ r7: name.charCodeAt(0), r6: link });
const memory = '01000000 02000000 03000000';

// prettier-ignore
describeCases('ThumbEE', THUMB, [
  ['.inst.n 0xc202 @ hb #2', {}, handler('2', 0)],
  ['.inst.n 0xc300 @ hbl #0', {}, handler('0', START + 3)],
  ['.inst.n 0xc0a2 @ hbp #5, #2', {}, { ...handler('2', 0), r8: 5 }],
  ['.inst.n 0xc7e2 @ hblp #31, #2', {}, { ...handler('2', START + 3), r8: 31 }],
  ['.inst.n 0xc100', {}, { exception: 'undefined' }],
  ['.inst.n 0xca11 @ chka r1, r2', { r1: 4, r2: 3 }, { r7: 0 }],
  ['.inst.n 0xca11 @ chka r1, r2', { r1: 4, r2: 4 }, handler('i', START + 5)],
  ['.inst.n 0xca91 @ chka r9, r2', { r9: 4, r2: -1 }, handler('i', START + 5)],

  ['.inst.n 0xc888 @ ldr r0, [r1, #-8]', { r1: DATA + 12, memory }, { r0: 2 }],
  ['.inst.n 0xcb10 @ ldr r0, [r10, #8]', { r10: DATA, memory }, { r0: 3 }],
  ['.inst.n 0xcc08, 0xce10 @ ldr r0, [r9, #4]; str r0, [r9, #8]', { r9: DATA, memory }, { memory: '01000000 02000000 02000000' }],
  ['ldr r0, [r1, r2]; ldrh r3, [r1, r2]; ldrb r4, [r1, r2]', { r1: DATA, r2: 2, memory }, { r0: 3, r3: 2, r4: 0 }],
  ['str r2, [r1, r2]; strh r2, [r1, r2]', { r1: DATA, r2: 1, memory }, { memory: '01000100 01000000 03000000' }],
  ['ldr.w r0, [r1, r2]', { r1: DATA, r2: 4, memory }, { r0: 2 }],

  ['ldr r0, [r1, #4]', { r0: 9 }, { ...handler('n', START + 5), r0: 9 }],
  ['stmdb r1!, {r2, r3}', {}, { ...handler('n', START + 5), r1: 0 }],
  ['ldrex r0, [r1]', {}, handler('n', START + 5)],
  ['tbb [r1, r2]', {}, handler('n', START + 5)],
  ['vldr d0, [r1]', {}, handler('n', START + 5)],
  ['vld1.8 {d0}, [r1]!', {}, { ...handler('n', START + 5), r1: 0 }],
  ['ite eq; ldreq r0, [r1]; movne r0, #1', { flags: 'Z' }, handler('n', START + 7)],
  ['it ne; ldrne r0, [r1]; pld [r1]', { flags: 'Z' }, { r7: 0 }],

  ['.inst.w 0xf000e800 @ blx to ARM state', {}, { exception: 'undefined' }],
  ['.inst.w 0xf3bf8f0f; ldm r1!, {r0, r2} @ after leavex', { r1: DATA, memory }, { r0: 1, r2: 2 }],
], PRELUDE);
