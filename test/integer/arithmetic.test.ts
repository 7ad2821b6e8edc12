import { ARM, BOTH, describeCases } from './cases.js';

const [MIN, MAX, ONES] = [0x80000000, 0x7fffffff, 0xffffffff];

// prettier-ignore
describeCases('data processing', BOTH, [
  ['adds r0, r1, r2', { r1: MAX, r2: 1 }, { r0: MIN, flags: 'NV' }],
  ['subs r0, r1, r2', { r1: 5, r2: 5 }, { r0: 0, flags: 'ZC' }],
  ['rsbs r0, r1, #0', { r1: MIN }, { r0: MIN, flags: 'NV' }],
  ['adcs r0, r1, r2', { r1: ONES, r2: 0, flags: 'C' }, { r0: 0, flags: 'ZC' }],
  ['sbcs r0, r1, r2', { r1: MIN, r2: 0 }, { r0: MAX, flags: 'CV' }],
  ['ands r0, r1, #0xff000000', { r1: ONES, flags: 'V' }, { r0: 0xff000000, flags: 'NCV' }],
  ['tst r1, #1', { r1: 2, flags: 'C' }, { flags: 'ZC' }],
  ['lsrs r0, r1, #32', { r1: MIN }, { r0: 0, flags: 'ZC' }],
  ['rrxs r0, r1', { r1: 2, flags: 'C' }, { r0: 0x80000001, flags: 'N' }],
  ['lsls r0, r1, r2', { r1: 1, r2: 32 }, { r0: 0, flags: 'ZC' }],
  ['lsls r0, r1, r2', { r1: 1, r2: 0x100, flags: 'C' }, { r0: 1, flags: 'C' }],
  ['asrs r0, r1, r2', { r1: MIN, r2: 200 }, { r0: ONES, flags: 'NC' }],
  ['rors r0, r1, r2', { r1: MIN, r2: 64 }, { r0: MIN, flags: 'NC' }],
  ['movw r0, #0xbeef; movt r0, #0xdead', {}, { r0: 0xdeadbeef }],
]);

describeCases('data processing in ARM state only', ARM, [
  ['rscs r0, r1, #0', { r1: 0 }, { r0: ONES, flags: 'N' }],
  ['add r0, pc, #4', {}, { r0: 0x800c }],
]);

// prettier-ignore
describeCases('multiplies and divides', BOTH, [
  ['mls r0, r1, r2, r3', { r1: 6, r2: 7, r3: 50 }, { r0: 8 }],
  ['umaal r0, r1, r2, r3', { r0: ONES, r1: ONES, r2: ONES, r3: ONES }, { r0: ONES, r1: ONES }],
  ['smlal r0, r1, r2, r3', { r0: 1, r2: -2, r3: 3 }, { r0: -5 >>> 0, r1: ONES }],
  ['smlatb r0, r1, r2, r3', { r1: 0x80000000, r2: 0x8000, r3: 0x40000000 }, { r0: MIN, flags: 'Q' }],
  ['smulwt r0, r1, r2', { r1: 0x30000, r2: 0xfffe0000 }, { r0: -6 >>> 0 }],
  ['smuad r0, r1, r1', { r1: 0x80008000 }, { r0: MIN, flags: 'Q' }],
  ['smlad r0, r1, r1, r2', { r1: 0x80008000, r2: -1 }, { r0: MAX, flags: '' }],
  ['smlsldx r0, r1, r2, r3', { r2: 0x00050002, r3: 0x00030007 }, { r0: -29 >>> 0, r1: ONES }],
  ['smmulr r0, r1, r2', { r1: 0x40000000, r2: 2 }, { r0: 1 }],
  ['smmlsr r0, r1, r2, r3', { r1: 0x40000000, r2: 2, r3: 9 }, { r0: 9 }],
  ['sdiv r0, r1, r2', { r1: MIN, r2: -1 }, { r0: MIN }],
  ['sdiv r0, r1, r2', { r1: -7, r2: 2 }, { r0: -3 >>> 0 }],
  ['udiv r0, r1, r2', { r0: 1, r1: 7 }, { r0: 0 }],
]);

// prettier-ignore
describeCases('parallel and saturating arithmetic', BOTH, [
  ['uadd8 r0, r1, r2', { r1: 0xff7f8001, r2: 0x01018001 }, { r0: 0x00800002, ge: 0b1010 }],
  ['ssax r0, r1, r2', { r1: 0x00010005, r2: 0xfffd0002 }, { r0: 0xffff0002, ge: 0b0011 }],
  ['uqsub16 r0, r1, r2', { r1: 0x00019000, r2: 0x00020001, ge: 5 }, { r0: 0x00008fff, ge: 5, flags: '' }],
  ['shadd8 r0, r1, r2', { r1: 0x807fff01, r2: 0x807f0002 }, { r0: 0x807fff01 }],
  ['sel r0, r1, r2', { r1: 0x11223344, r2: 0xaabbccdd, ge: 0b1001 }, { r0: 0x11bbcc44 }],
  ['usada8 r0, r1, r2, r3', { r1: 0x00ff0a01, r2: 0xff000103, r3: 1 }, { r0: 522 }],
  ['qdsub r0, r1, r2', { r1: 0, r2: 0x40000000 }, { r0: 0x80000001, flags: 'Q' }],
  ['ssat r0, #8, r1, asr #4', { r1: -0x810 }, { r0: -128 >>> 0, flags: 'Q' }],
  ['usat16 r0, #4, r1', { r1: 0xffff0010 }, { r0: 0x0000000f, flags: 'Q' }],
]);

// prettier-ignore
describeCases('bit manipulation', BOTH, [
  ['sxtab16 r0, r1, r2, ror #8', { r1: 0x00010000, r2: 0x0200ff00 }, { r0: 0x0003ffff }],
  ['pkhtb r0, r1, r2, asr #20', { r1: 0x12345678, r2: MIN }, { r0: 0x1234f800 }],
  ['sbfx r0, r1, #4, #8', { r1: 0x0f80 }, { r0: -8 >>> 0 }],
  ['bfi r0, r1, #28, #4; bfc r0, #0, #4', { r0: 0x0fffffff, r1: 0x15 }, { r0: 0x5ffffff0 }],
  ['rbit r0, r1; rev16 r2, r1; revsh r3, r1', { r1: 0x12345680 }, { r0: 0x016a2c48, r2: 0x34128056, r3: 0xffff8056 }],
  ['clz r0, r1', {}, { r0: 32 }],
]);
