import { hex } from '../../src/bits.js';
import type { Target } from './target.js';

export interface Check {
  readonly section: string;
  readonly rule: string;
  readonly run: (target: Target) => Promise<void>;
  /** It only reads registers that are always there, so it needs no control of the core. */
  readonly passive?: boolean;
}

/** The target does not behave as the manuals say. */
export class Failure extends Error {}

/** The port or the target lacks something that the check needs. */
export class Skip extends Error {}

export function check(section: string, rule: string, run: Check['run']): Check {
  return { section, rule, run };
}

export function passiveCheck(section: string, rule: string, run: Check['run']): Check {
  return { section, rule, run, passive: true };
}

/** A section of the Cortex-A15's manual. */
export const trm = (section: string): string => `DDI 0438 ${section}`;

/** A section of issue C of the ARMv7-A architecture manual. */
export const arm = (section: string): string => `DDI 0406 ${section}`;

export function expectThat(holds: boolean, otherwise: string): void {
  if (!holds) throw new Failure(otherwise);
}

export function expectWord(what: string, actual: number, expected: number): void {
  expectThat(actual >>> 0 === expected >>> 0, `${what} is ${hex(actual)}, not ${hex(expected)}`);
}

export function expectBits(what: string, actual: number, mask: number, expected: number): void {
  expectWord(`${what}, masked with ${hex(mask)},`, actual & mask, expected);
}
