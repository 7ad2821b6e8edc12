import { BINARY, type Binary, instruction, UNARY, type Unary } from './vector.js';

/**
 * The floating-point instructions of SIMD128. Which NaN one of them gives is up to the host, so a NaN may steer a
 * choice but must never reach the guest.
 */

type Lane = (x: number, y: number) => number;
type WordView = 'f32' | 's32' | 'u32';

function single(opcode: number, lane: Lane, to: WordView = 'f32'): Binary {
  return instruction(opcode, BINARY, 'v128', (values, result, a, b) => {
    const { f32 } = values;
    for (let i = 0; i < 4; i++) values[to][(result >> 2) + i] = lane(f32[(a >> 2) + i], f32[(b >> 2) + i]);
  });
}

function double(opcode: number, lane: Lane): Binary {
  return instruction(opcode, BINARY, 'v128', ({ f64 }, result, a, b) => {
    for (let i = 0; i < 2; i++) f64[(result >> 3) + i] = lane(f64[(a >> 3) + i], f64[(b >> 3) + i]);
  });
}

function conversion(opcode: number, from: WordView, to: WordView, lane = (x: number) => x): Unary {
  return instruction(opcode, UNARY, 'v128', (values, result, a) => {
    for (let i = 0; i < 4; i++) values[to][(result >> 2) + i] = lane(values[from][(a >> 2) + i]);
  });
}

export const F32X4 = {
  add: single(0xe4, (x, y) => x + y),
  sub: single(0xe5, (x, y) => x - y),
  mul: single(0xe6, (x, y) => x * y),
  div: single(0xe7, (x, y) => x / y),
  sqrt: conversion(0xe3, 'f32', 'f32', Math.sqrt),
  min: single(0xe8, Math.min),
  max: single(0xe9, Math.max),
  equal: single(0x41, (x, y) => -(x === y), 's32'),
  notEqual: single(0x42, (x, y) => -(x !== y), 's32'),
  greater: single(0x44, (x, y) => -(x > y), 's32'),
  greaterOrEqual: single(0x46, (x, y) => -(x >= y), 's32'),
  truncate: conversion(0x69, 'f32', 'f32', Math.trunc),
  toSigned: conversion(0xf8, 'f32', 's32', (x) => Math.max(-(2 ** 31), Math.min(x, 2 ** 31 - 1))),
  toUnsigned: conversion(0xf9, 'f32', 'u32', (x) => Math.max(0, Math.min(x, 2 ** 32 - 1))),
  fromSigned: conversion(0xfa, 's32', 'f32'),
  fromUnsigned: conversion(0xfb, 'u32', 'f32'),
};

export const F64X2 = {
  add: double(0xf0, (x, y) => x + y),
  sub: double(0xf1, (x, y) => x - y),
  mul: double(0xf2, (x, y) => x * y),
  notEqual: instruction(0x48, BINARY, 'v128', ({ f64, s64 }, result, a, b) => {
    for (let i = 0; i < 2; i++) s64[(result >> 3) + i] = f64[(a >> 3) + i] === f64[(b >> 3) + i] ? 0n : -1n;
  }),
  /** From the low half. */
  fromSingle: instruction(0x5f, UNARY, 'v128', ({ f32, f64 }, result, a) => {
    for (let i = 0; i < 2; i++) f64[(result >> 3) + i] = f32[(a >> 2) + i];
  }),
  /** Clears the high half. */
  toSingle: instruction(0x5e, UNARY, 'v128', ({ f32, f64 }, result, a) => {
    for (let i = 0; i < 4; i++) f32[(result >> 2) + i] = i < 2 ? f64[(a >> 3) + i] : 0;
  }),
};
