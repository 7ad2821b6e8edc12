import { describe, expect, test } from 'vitest';
import { Fpscr } from '../../src/float/fpscr.js';
import { assemble, ASSEMBLER, CODE, ENGINES, runTo } from '../support/cpu.js';
import { describeWith } from '../support/tools.js';
import { getNamed, setNamed, simdMachine } from './support.js';

const { QC, IXC, IOC, IDC, UFC, OFC, DZC } = Fpscr;
const LOW = '00 01 02 03 04 05 06 07';
const HIGH = '08 09 0a 0b 0c 0d 0e 0f';

/** The source, the state before, and the state after, worked out from DDI 0406. FPSCR is zero unless given. */
// prettier-ignore
const CASES = [
  ['vadd.i64 d0, d1, d2', { d1: '00000000ffffffff', d2: '0000000000000001' }, { d0: '0000000100000000' }],
  ['vhsub.u32 d0, d1, d2', { d1: '00000000 ffffffff', d2: 'ffffffff 00000000' }, { d0: '80000000 7fffffff' }],
  ['vrhadd.s16 d0, d1, d2', { d1: '7fff 8000 ffff 0001', d2: '7fff 8000 fffe 0002' }, { d0: '7fff 8000 ffff 0002' }],
  ['vqadd.s32 d0, d1, d2', { d1: '7fffffff 80000000', d2: '00000001 ffffffff' }, { d0: '7fffffff 80000000', fpscr: QC }],
  ['vqadd.u16 d0, d1, d2', { d1: 'fffe 0001 0000 0000', d2: '0001 0002 0000 0000' }, { d0: 'ffff 0003 0000 0000' }],
  ['vqsub.u64 d0, d1, d2', { d1: '0000000000000001', d2: '8000000000000000' }, { d0: '0000000000000000', fpscr: QC }],
  ['vqabs.s16 d0, d1', { d1: '8000 8001 0005 fffb' }, { d0: '7fff 7fff 0005 0005', fpscr: QC }],
  ['vabal.s16 q0, d2, d3', { q0: '00000001 00000000 00000000 00000000', d2: '7fff 8000 0001 0000', d3: '8000 7fff 0003 0000' },
    { q0: '00010000 0000ffff 00000002 00000000' }],
  ['vraddhn.i32 d0, q1, q2', { q1: '00018000 00017fff ffffffff 00000000', q2: '00000000 00000000 00000000 00050000' },
    { d0: '0002 0001 0000 0005' }],
  ['vpadal.s32 d0, d1', { d0: '0000000000000001', d1: '80000000 80000000' }, { d0: 'ffffffff00000001' }],
  ['vpmax.u16 d0, d1, d2', { d1: '0001 8000 0004 0003', d2: '0005 0006 ffff 0000' }, { d0: '8000 0004 0006 ffff' }],
  ['vqmovun.s64 d0, q1', { q1: 'ffffffffffffffff 0000000100000000' }, { d0: '00000000 ffffffff', fpscr: QC }],
  ['vqmovn.u32 d0, q1', { q1: '80000000 0000ffff 00000001 00010000' }, { d0: 'ffff ffff 0001 ffff', fpscr: QC }],
  ['vmul.i8 d0, d1, d2', { d1: 'ff 10 03 80 07 00 01 02', d2: 'ff 11 05 03 07 09 fe 7f' }, { d0: '01 10 0f 80 31 00 fe fe' }],
  ['vmull.p8 q0, d2, d3', { d2: 'ff 03 80 00 00 00 00 00', d3: 'ff 03 80 00 00 00 00 00' },
    { q0: '5555 0005 4000 0000 0000 0000 0000 0000' }],
  ['vqrdmulh.s16 d0, d1, d2[3]', { d1: '8000 4000 0001 ffff', d2: '0000 0000 0000 8000' }, { d0: '7fff c000 ffff 0001', fpscr: QC }],
  ['vqdmlsl.s32 q0, d2, d3', { q0: '0000000000000000 000000000000000a', d2: '80000000 00000002', d3: '80000000 00000003' },
    { q0: '8000000000000001 fffffffffffffffe', fpscr: QC }],
  ['vrshr.u64 d0, d1, #64', { d1: '8000000000000000' }, { d0: '0000000000000001' }],
  ['vsri.16 d0, d1, #4', { d0: 'abcd 0000 ffff 0000', d1: '1234 ffff 0000 0000' }, { d0: 'a123 0fff f000 0000' }],
  ['vqshlu.s16 d0, d1, #2', { d1: 'ffff 3fff 4000 0001' }, { d0: '0000 fffc ffff 0004', fpscr: QC }],
  ['vqrshrun.s32 d0, q1, #4', { q1: '00000018 fffffff8 000ffff7 00000017' }, { d0: '0002 0000 ffff 0001' }],
  ['vshll.u8 q0, d2, #8', { d2: 'ff 01 00 00 00 00 00 80' }, { q0: 'ff00 0100 0000 0000 0000 0000 0000 8000' }],
  ['vshl.s16 d0, d1, d2', { d1: '8001 8001 8001 0003', d2: '0010 0080 12ff 010e' }, { d0: '0000 ffff c000 c000' }],
  ['vqrshl.u8 d0, d1, d2', { d1: 'ff ff 01 01 00 80 03 40', d2: 'f8 f7 07 08 7f ff ff 02' }, { d0: '01 00 80 ff 00 40 02 ff', fpscr: QC }],
  ['vcls.s16 d0, d1', { d1: '0000 ffff 4000 ff00' }, { d0: '000f 000f 0000 0007' }],
  ['vclz.i32 d0, d1', { d1: '00000000 00012345' }, { d0: '00000020 0000000f' }],
  ['vbif d0, d1, d2', { d0: '1111111111111111', d1: '2222222222222222', d2: 'ffff0000ffff0000' }, { d0: '1111222211112222' }],
  ['vmvn.i32 d0, #0x12ffff; vbic.i16 d0, #0x0f00', {}, { d0: 'f0ed0000 f0ed0000' }],
  ['vmov.i64 d0, #0xff0000ff00ffff00; vmov.f32 d1, #-0.5', {}, { d0: 'ff0000ff00ffff00', d1: 'bf000000 bf000000' }],
  ['vzip.8 d0, d1', { d0: LOW, d1: HIGH }, { d0: '00 08 01 09 02 0a 03 0b', d1: '04 0c 05 0d 06 0e 07 0f' }],
  ['vuzp.8 d0, d1', { d0: LOW, d1: HIGH }, { d0: '00 02 04 06 08 0a 0c 0e', d1: '01 03 05 07 09 0b 0d 0f' }],
  ['vtrn.8 d0, d1', { d0: LOW, d1: HIGH }, { d0: '00 08 02 0a 04 0c 06 0e', d1: '01 09 03 0b 05 0d 07 0f' }],
  ['vext.8 d0, d1, d2, #3; vrev32.8 d1, d1', { d1: LOW, d2: HIGH }, { d0: '03 04 05 06 07 08 09 0a', d1: '03 02 01 00 07 06 05 04' }],
  ['vtbx.8 d0, {d1-d3}, d4', { d0: 'aa bb cc dd ee ff 11 22', d1: HIGH, d2: LOW, d3: HIGH, d4: '00 0f 10 17 18 ff 80 08' },
    { d0: '08 07 08 0f ee ff 11 00' }],
  ['vdup.16 d0, d1[2]; vmov.s8 r0, d1[7]; vmov.16 d1[1], r1; vdup.8 d2, r1', { d1: '1111 2222 3333 8444', r1: 0x12345678 },
    { d0: '3333 3333 3333 3333', r0: 0xffffff84, d1: '1111 5678 3333 8444', d2: '7878787878787878' }],
  ['vadd.f32 d0, d1, d2', { d1: '3f800000 00000001', d2: '33800000 80000000' }, { d0: '3f800000 00000000', fpscr: IXC | IDC }],
  ['vadd.f32 d0, d1, d2', { d1: '3f800000 3f800000', d2: '33800001 bf800000', fpscr: 3 << 22 }, { d0: '3f800001 00000000', fpscr: (3 << 22) | IXC }],
  ['vmul.f32 d0, d1, d2', { d1: '00800000 7f000000', d2: '3f000000 40000000' }, { d0: '00000000 7f800000', fpscr: UFC | OFC | IXC }],
  ['vfma.f32 d0, d1, d1; vmla.f32 d2, d1, d1', { d0: 'bf800002 00000000', d1: '3f800001 00000000', d2: 'bf800002 00000000' },
    { d0: '28800000 00000000', d2: '00000000 00000000', fpscr: IXC }],
  // Rounded to a double first, this sum would be a tie and go down.
  ['vfma.f32 d0, d1, d2', { d0: '2b800000 00000000', d1: '47800800 00000000', d2: '3f800800 00000000' }, { d0: '47801001 00000000', fpscr: IXC }],
  ['vmax.f32 d0, d1, d2', { d1: '80000000 7fc12345', d2: '00000000 3f800000' }, { d0: '00000000 7fc00000' }],
  ['vcge.f32 d0, d1, #0', { d1: '80000000 7fc00000' }, { d0: 'ffffffff 00000000', fpscr: IOC }],
  ['vrecpe.f32 d0, d1', { d1: '3f800000 80000000' }, { d0: '3f7f8000 ff800000', fpscr: DZC }],
  ['vrsqrte.u32 d0, d1', { d1: '40000000 3fffffff' }, { d0: 'ff800000 ffffffff' }],
  ['vcvt.u32.f32 d0, d1, #4', { d1: '3fc00000 bf800000' }, { d0: '00000018 00000000', fpscr: IOC }],
  ['vcvt.f32.s32 d0, d1', { d1: '7fffffff 80000000' }, { d0: '4f000000 cf000000', fpscr: IXC }],
  ['vcvt.f16.f32 d0, q1; vcvt.f32.f16 q2, d0', { q1: '3f800000 47800000 33800000 ffc00001' },
    { d0: '3c00 7c00 0001 7e00', q2: '3f800000 7f800000 33800000 7fc00000', fpscr: OFC | IXC }],
];

describeWith([ASSEMBLER], 'Advanced SIMD data processing', () => {
  describe.each(ENGINES)('%s', (engine) => {
    test.each(CASES)('%s', (source, before, after) => {
      for (const thumb of [false, true]) {
        const code = assemble(source, thumb);
        const { machine, core } = simdMachine(code, { engine, thumb });
        for (const [name, value] of Object.entries(before)) setNamed(core, name, value);
        runTo(machine, CODE + code.length);
        for (const [name, value] of Object.entries({ fpscr: 0, ...after })) {
          expect(getNamed(core, name, value), name).toBe(value);
        }
      }
    });
  });
});
