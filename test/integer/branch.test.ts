import { ARM, BOTH, describeCases, THUMB } from './cases.js';

// prettier-ignore
describeCases('branches', BOTH, [
  ['1: add r0, #3; subs r1, #1; bne 1b', { r1: 5 }, { r0: 15 }],
  ['bl 1f; add r0, #1; b end; 1: push {lr}; mov r0, #4; pop {pc}', { r13: 0x20000 }, { r0: 5, r13: 0x20000 }],
]);

// prettier-ignore
describeCases('interworking from ARM state', ARM, [
  ['.inst 0xfb000000 /* blx 1f */; b end; .thumb; nop; 1: mov r0, pc; bx lr; .align 2; .arm', {}, { r0: 0x800e, r14: 0x8004 }],
  ['add pc, pc, #1; b end; .thumb; movs r0, #7; adr r1, end; bx r1; .align 2; .arm', {}, { r0: 7 }],
]);

// prettier-ignore
describeCases('Thumb branches and IT blocks', THUMB, [
  ['nop; blx 1f; b end; .arm; 1: mov r0, pc; bx lr; .thumb', {}, { r0: 0x8010, r14: 0x8007 }],
  ['cbz r1, 1f; movs r0, #1; 1: cbnz r1, 2f; adds r0, #2; 2:', {}, { r0: 2 }],
  ['tbb [pc, r1]; 1: .byte 1, 2; adds r0, #1; adds r0, #2', { r1: 1 }, { r0: 2 }],
  ['itete eq; addeq r0, #1; addne r0, #2; addeq r0, #4; addne r0, #8', { flags: 'Z' }, { r0: 5, flags: 'Z' }],
  ['itt eq; cmpeq r0, #1; moveq r1, #1', { flags: 'Z' }, { r1: 0, flags: 'N' }],
]);
