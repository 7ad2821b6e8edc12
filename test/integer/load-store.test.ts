import { Sctlr } from '../../src/cpu/control-bits.js';
import { ARM, BOTH, describeCases, setSctlr } from './cases.js';
import { DATA } from './execute.js';

const memory = '01028384 05060708 090a0b0c';
const at = (offset, more = {}) => ({ r1: DATA + offset, memory, ...more });
const ABORTS = { exception: 'data abort', r0: 0, memory };

// prettier-ignore
describeCases('loads and stores', BOTH, [
  ['ldr r0, [r1, #4]!', at(0), { r0: 0x08070605, r1: DATA + 4 }],
  ['ldrsh r0, [r1], #-2', at(2), { r0: 0xffff8483, r1: DATA }],
  ['ldrb r0, [r1, r2, lsl #1]', at(0, { r2: 1 }), { r0: 0x83 }],
  ['ldr r0, [r1]', at(1), { r0: 0x05848302 }],
  ['strht r0, [r1]', at(3, { r0: 0xaabb }), { memory: '010283bb aa060708 090a0b0c' }],
  ['ldrd r2, r3, [r1]', at(4), { r2: 0x08070605, r3: 0x0c0b0a09 }],
  ['ldm r1, {r0, r1, r2}', at(0), { r0: 0x84830201, r1: 0x08070605, r2: 0x0c0b0a09 }],
  ['stmdb r1!, {r2, r3}', at(12, { r2: 1, r3: 2 }), { r1: DATA + 4, memory: '01028384 01000000 02000000' }],
  ['pld [r1]; pli [r1, #-4]; pldw [r1, r1]', { r1: 0xf0000001 }, {}],
]);

// prettier-ignore
describeCases('accesses that must always be aligned', BOTH, [
  ['ldm r1!, {r0, r2}', at(2), { ...ABORTS, r1: DATA + 2 }],
  ['strd r2, r3, [r1]', at(2), ABORTS],
  ['ldrexh r0, [r1]', at(1), ABORTS],
  ['ldrexd r2, r3, [r1]', at(4), ABORTS],
  ['strex r0, r2, [r1]', at(2), ABORTS],
]);

// prettier-ignore
describeCases('alignment checking', BOTH, [
  ['ldr r0, [r1], #4', at(2), { ...ABORTS, r1: DATA + 2 }],
  ['strh r0, [r1]', at(1), ABORTS],
  ['ldrh r0, [r1]; ldrd r2, r3, [r1, #4]', at(0), { r0: 0x0201, r2: 0x08070605 }],
], setSctlr(Sctlr.A));

// prettier-ignore
describeCases('big-endian data', BOTH, [
  ['ldr r0, [r1]; ldrsh r2, [r1, #2]; ldrb r3, [r1]', at(0), { r0: 0x01028384, r2: 0xffff8384, r3: 1 }],
  ['ldrd r2, r3, [r1]; ldrexd r4, r5, [r1]', at(0), { r2: 0x01028384, r3: 0x05060708, r4: 0x01028384, r5: 0x05060708 }],
  ['stm r1!, {r2, r3}; strh r2, [r1]', at(0, { r2: 0x11223344, r3: 5 }), { memory: '11223344 00000005 33440b0c' }],
], 'setend be');

// prettier-ignore
describeCases('exclusives', BOTH, [
  ['ldrex r2, [r1]; strex r0, r3, [r1]; strex r4, r2, [r1]', at(4), { r0: 0, r4: 1, memory: '01028384 00000000 090a0b0c' }],
  ['ldrexb r2, [r1]; clrex; strexb r0, r3, [r1]', at(0), { r0: 1, r2: 1, memory }],
  ['ldrex r2, [r1]; add r1, #8; strex r0, r3, [r1]', at(0), { r0: 1, memory }],
  ['ldrexd r2, r3, [r1]; strexd r0, r4, r5, [r1]', at(0, { r5: 1 }), { r0: 0, memory: '00000000 01000000 090a0b0c' }],
]);

const [SWP, SWPB] = ['.inst 0xe1010092 @ swp r0, r2, [r1]', '.inst 0xe1410090 @ swpb r0, r0, [r1]'];

describeCases('SWP with SCTLR.SW clear', ARM, [[SWP, at(0), { exception: 'undefined', memory }]]);

// prettier-ignore
describeCases('SWP with SCTLR.SW set', ARM, [
  [SWP, at(4, { r2: 1 }), { r0: 0x08070605, memory: '01028384 01000000 090a0b0c' }],
  [SWPB, at(2, { r0: 0x1ff }), { r0: 0x83, memory: '0102ff84 05060708 090a0b0c' }],
  [SWP, at(2), ABORTS],
], setSctlr(Sctlr.SW));
