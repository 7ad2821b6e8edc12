import type { Instrument } from '../engine/ir/instrument.js';
import { PMU_INSTRUMENT } from '../pmu/instrument.js';
import { TRACE_INSTRUMENT } from '../trace/instrument.js';

export const INSTRUMENTS: readonly Instrument[] = [PMU_INSTRUMENT, TRACE_INSTRUMENT];
