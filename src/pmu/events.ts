import type { Core } from '../cpu/core.js';
import { InputError } from '../input-error.js';
import { isInteger } from '../text.js';
import { Instrumentation, readTotal, Total } from './totals.js';

/** `exact` follows from the instruction stream; `modelled` comes from a model; `never` does not occur. */
export type Fidelity = 'exact' | 'modelled' | 'never';

/** A row of DDI 0438 table 11-7. */
export interface PmuEvent {
  readonly number: number;
  /** Arm's mnemonic, in lower case as Linux has it. */
  readonly name: string;
  readonly title: string;
  /** Its lowest bit on the event bus to the PTM. */
  readonly bus: number;
  readonly fidelity: Fidelity;
  readonly needs: Instrumentation;
  readonly plus: readonly Total[];
  readonly minus: readonly Total[];
}

export const enum EventNumber {
  SoftwareIncrement = 0x00,
  Instructions = 0x08,
  Cycles = 0x11,
  Mask = 0xff,
}

export const EVENT_BUS_BITS = 88;

type Row = (number: number, bus: number, name: string, title: string, plus: Total[], minus?: Total[]) => PmuEvent;

function rows(fidelity: Fidelity, needs: Instrumentation): Row {
  return (number, bus, name, title, plus, minus = []) => ({ number, name, title, bus, fidelity, needs, plus, minus });
}

const free = rows('exact', Instrumentation.None);
const stream = rows('exact', Instrumentation.Stream);
const unaligned = rows('exact', Instrumentation.Unaligned);
const timed = rows('modelled', Instrumentation.None);
const data = rows('modelled', Instrumentation.DataModel);
const fetch = rows('modelled', Instrumentation.FetchModel);
const memory = rows('modelled', Instrumentation.Memory);
const predictor = rows('modelled', Instrumentation.Predictor);
const never = rows('never', Instrumentation.None);

const CYCLES = [Total.Attempts, Total.Stalls];
const BUS = [Total.BusReads, Total.BusWrites];
const INDIRECT = [Total.Returns, Total.IndirectBranches];

// prettier-ignore
export const EVENTS: readonly PmuEvent[] = [
  free(0x00, 0, 'sw_incr', 'Software increment', [Total.SoftwareIncrements]),
  fetch(0x01, 1, 'l1i_cache_refill', 'L1 instruction cache refill', [Total.FetchRefills]),
  fetch(0x02, 2, 'l1i_tlb_refill', 'L1 instruction TLB refill', [Total.FetchTlbRefills]),
  data(0x03, 3, 'l1d_cache_refill', 'L1 data cache refill', [Total.ReadRefills, Total.WriteRefills]),
  data(0x04, 4, 'l1d_cache', 'L1 data cache access',
    [Total.Reads, Total.Writes, Total.FurtherReads, Total.FurtherWrites], [Total.UncachedReads, Total.UncachedWrites]),
  data(0x05, 6, 'l1d_tlb_refill', 'L1 data TLB refill', [Total.ReadTlbRefills, Total.WriteTlbRefills]),
  free(0x08, 8, 'inst_retired', 'Instruction executed', [Total.Instructions]),
  free(0x09, 12, 'exc_taken', 'Exception taken', [Total.Exceptions]),
  free(0x0a, 13, 'exc_return', 'Exception return', [Total.ExceptionReturns]),
  free(0x0b, 14, 'cid_write_retired', 'Write to CONTEXTIDR', [Total.ContextWrites]),
  predictor(0x10, 15, 'br_mis_pred', 'Mispredicted or not predicted branch', [Total.Mispredictions]),
  timed(0x11, 16, 'cpu_cycles', 'Cycle', CYCLES),
  stream(0x12, 17, 'br_pred', 'Predictable branch', [Total.DirectBranches, ...INDIRECT]),
  stream(0x13, 18, 'mem_access', 'Data memory access', [Total.Reads, Total.Writes]),
  fetch(0x14, 20, 'l1i_cache', 'L1 instruction cache access', [Total.Fetches], [Total.UncachedFetches]),
  data(0x15, 21, 'l1d_cache_wb', 'L1 data cache write-back', [Total.Victims, Total.Cleanings]),
  memory(0x16, 22, 'l2d_cache', 'L2 cache access', [Total.L2Reads, Total.L2Writes]),
  memory(0x17, 24, 'l2d_cache_refill', 'L2 cache refill', [Total.L2ReadRefills, Total.L2WriteRefills]),
  memory(0x18, 25, 'l2d_cache_wb', 'L2 cache write-back', [Total.L2Victims, Total.L2Cleanings]),
  memory(0x19, 26, 'bus_access', 'Bus access', BUS),
  never(0x1a, 28, 'memory_error', 'Local memory error', []),
  free(0x1b, 29, 'inst_spec', 'Instruction begun, even if it takes an exception', [Total.Attempts]),
  free(0x1c, 31, 'ttbr_write_retired', 'Write to a translation table base', [Total.TableBaseWrites]),
  timed(0x1d, 32, 'bus_cycles', 'Bus cycle', CYCLES),
  data(0x40, 33, 'l1d_cache_ld', 'L1 data cache access, read', [Total.Reads, Total.FurtherReads], [Total.UncachedReads]),
  data(0x41, 34, 'l1d_cache_st', 'L1 data cache access, write', [Total.Writes, Total.FurtherWrites], [Total.UncachedWrites]),
  data(0x42, 35, 'l1d_cache_refill_ld', 'L1 data cache refill, read', [Total.ReadRefills]),
  data(0x43, 36, 'l1d_cache_refill_st', 'L1 data cache refill, write', [Total.WriteRefills]),
  data(0x46, 37, 'l1d_cache_wb_victim', 'L1 data cache write-back, victim', [Total.Victims]),
  data(0x47, 38, 'l1d_cache_wb_clean', 'L1 data cache write-back, cleaning and coherency', [Total.Cleanings]),
  data(0x48, 39, 'l1d_cache_inval', 'L1 data cache invalidate', [Total.Invalidations]),
  data(0x4c, 40, 'l1d_tlb_refill_ld', 'L1 data TLB refill, read', [Total.ReadTlbRefills]),
  data(0x4d, 41, 'l1d_tlb_refill_st', 'L1 data TLB refill, write', [Total.WriteTlbRefills]),
  memory(0x50, 42, 'l2d_cache_ld', 'L2 cache access, read', [Total.L2Reads]),
  memory(0x51, 43, 'l2d_cache_st', 'L2 cache access, write', [Total.L2Writes]),
  memory(0x52, 44, 'l2d_cache_refill_ld', 'L2 cache refill, read', [Total.L2ReadRefills]),
  memory(0x53, 45, 'l2d_cache_refill_st', 'L2 cache refill, write', [Total.L2WriteRefills]),
  memory(0x56, 46, 'l2d_cache_wb_victim', 'L2 cache write-back, victim', [Total.L2Victims]),
  memory(0x57, 47, 'l2d_cache_wb_clean', 'L2 cache write-back, cleaning', [Total.L2Cleanings]),
  memory(0x58, 48, 'l2d_cache_inval', 'L2 cache invalidate', [Total.L2Invalidations]),
  memory(0x60, 49, 'bus_access_ld', 'Bus access, read', [Total.BusReads]),
  memory(0x61, 50, 'bus_access_st', 'Bus access, write', [Total.BusWrites]),
  memory(0x62, 51, 'bus_access_shared', 'Bus access, Normal, Cacheable and Shareable', [Total.BusShared]),
  memory(0x63, 53, 'bus_access_not_shared', 'Bus access, any other', BUS, [Total.BusShared]),
  memory(0x64, 55, 'bus_access_normal', 'Bus access, Normal', BUS, [Total.BusPeripheral]),
  memory(0x65, 57, 'bus_access_periph', 'Bus access, Device or Strongly-ordered', [Total.BusPeripheral]),
  stream(0x66, 59, 'mem_access_ld', 'Data memory access, read', [Total.Reads]),
  stream(0x67, 60, 'mem_access_st', 'Data memory access, write', [Total.Writes]),
  unaligned(0x68, 61, 'unaligned_ld_spec', 'Unaligned access, read', [Total.UnalignedReads]),
  unaligned(0x69, 62, 'unaligned_st_spec', 'Unaligned access, write', [Total.UnalignedWrites]),
  unaligned(0x6a, 63, 'unaligned_ldst_spec', 'Unaligned access', [Total.UnalignedReads, Total.UnalignedWrites]),
  stream(0x6c, 65, 'ldrex_spec', 'Load-Exclusive', [Total.LoadExclusives]),
  stream(0x6d, 66, 'strex_pass_spec', 'Store-Exclusive that passes', [Total.StorePasses]),
  stream(0x6e, 67, 'strex_fail_spec', 'Store-Exclusive that fails', [Total.StoreFailures]),
  stream(0x70, 68, 'ld_spec', 'Load', [Total.Reads]),
  stream(0x71, 70, 'st_spec', 'Store', [Total.Writes]),
  stream(0x72, 72, 'ldst_spec', 'Load or store', [Total.Reads, Total.Writes], [Total.Swaps]),
  stream(0x73, 74, 'dp_spec', 'Integer data processing', [Total.Integer]),
  stream(0x74, 76, 'ase_spec', 'Advanced SIMD data processing', [Total.Simd]),
  stream(0x75, 78, 'vfp_spec', 'VFP data processing', [Total.Vfp]),
  stream(0x76, 80, 'pc_write_spec', 'Software change of the PC', [Total.DirectBranches, ...INDIRECT, Total.ExceptionReturns]),
  stream(0x78, 82, 'br_immed_spec', 'Immediate branch', [Total.DirectBranches]),
  stream(0x79, 83, 'br_return_spec', 'Procedure return', [Total.Returns]),
  stream(0x7a, 84, 'br_indirect_spec', 'Indirect branch, returns included', [...INDIRECT, Total.ExceptionReturns]),
  stream(0x7c, 85, 'isb_spec', 'ISB', [Total.Isb]),
  stream(0x7d, 86, 'dsb_spec', 'DSB', [Total.Dsb]),
  stream(0x7e, 87, 'dmb_spec', 'DMB', [Total.Dmb]),
].map(Object.freeze) as PmuEvent[];

const BY_NUMBER = Array.from({ length: EventNumber.Mask + 1 }, (_, n) => EVENTS.find(({ number }) => number === n));
const ALIASES = new Map([
  ['instructions', 'inst_retired'],
  ['cycles', 'cpu_cycles'],
]);

/** Undefined for a reserved number, which counts nothing. */
export function eventNumbered(number: number): PmuEvent | undefined {
  return BY_NUMBER[number];
}

/** Every bit of an event that has several stands for the whole event. */
export function eventOnBus(bit: number): PmuEvent | undefined {
  return bit < EVENT_BUS_BITS ? EVENTS.findLast(({ bus }) => bus <= bit) : undefined;
}

/** By name, in any case, or by decimal or `0x` number. */
export function findEvent(text: string): PmuEvent {
  const typed = text.toLowerCase().replaceAll('-', '_');
  const name = ALIASES.get(typed) ?? typed;
  const event = isInteger(name) ? BY_NUMBER[Number(name)] : EVENTS.find((row) => row.name === name);
  if (!event) throw new InputError(`the Cortex-A15 has no PMU event '${text}'; \`monitor pmu list\` names them`);
  return event;
}

/** The running total of an event, modulo 2 ** 32. */
export function readEvent(core: Core, { plus, minus }: PmuEvent): number {
  let sum = 0;
  for (const total of plus) sum += readTotal(core, total);
  for (const total of minus) sum -= readTotal(core, total);
  return sum | 0;
}
