import type { Instrument } from '../engine/ir/instrument.js';

export const INSTRUMENTS: readonly Instrument[] = [];
