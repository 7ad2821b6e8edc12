import { bit } from '../bits.js';
import type { Core } from '../cpu/core.js';
import { Mode } from '../cpu/psr.js';
import { constantValue, holds, Resource, RESOURCES, uses } from './events.js';
import type { TracedContext } from './flow-encoder.js';
import {
  Actr,
  ADDRESS_COMPARATORS,
  COUNTERS,
  Etmsr,
  EXTERNAL_INPUTS,
  RANGE_COMPARATORS,
  Tecr,
  Tsscr,
} from './layout.js';
import { Status } from './protocol.js';
import * as rows from './registers.js';

/** What a clock of the resources asks for. The external outputs are the lowest bits. */
export const enum Output {
  External = 0b11,
  Trigger = 1 << 2,
  Timestamp = 1 << 3,
  TraceEnable = 1 << 4,
}

/** The state that the comparators see. */
export interface Conditions extends TracedContext {
  mode: Mode;
}

const SEQUENCER_STATES = 3;

/** The comparators, counters, sequencer and start/stop block, whose state is in their registers (DDI 0438 12.5.3). */
export class Resources {
  /** Whether what is traced depends on more than the address ranges, or anything but trace comes of it. */
  needsClock = false;
  /** Whether any block is left out, other than in a prohibited region. */
  filters = false;
  private readonly levels = new Uint8Array(RESOURCES);
  private addresses: number[] = [];
  /** The address comparators whose conditions hold in the current state. */
  private armed = 0;
  private enableControl = 0;
  private enabledAtAll = false;
  private counts = false;
  private sequences = false;

  constructor(private readonly core: Core) {
    this.levels[Resource.Always] = 1;
  }

  /** Follows the registers. */
  configure(): void {
    const { core } = this;
    const live = (row: (typeof rows)['ETMCR']): boolean => constantValue(core.get(row)) !== false;
    const enable = constantValue(core.get(rows.ETMTEEVR));
    this.addresses = rows.ETMACVR.map((row) => (core.get(row) & ~1) >>> 0);
    this.enableControl = core.get(rows.ETMTECR1);
    this.enabledAtAll = enable === true;
    this.counts = [...rows.ETMCNTENR, ...rows.ETMCNTRLDEVR].some(live);
    this.sequences = rows.ETMSQEVR.some(live);
    const startStop = core.get(rows.ETMTSSCR) !== 0 || (this.enableControl & Tecr.StartStop) !== 0;
    const acts = [rows.ETMTRIGGER, rows.ETMTSEVR, ...rows.ETMEXTOUTEVR].some(live);
    this.needsClock = enable === undefined || this.counts || this.sequences || startStop || acts;
    this.filters = !enable || this.enableControl !== Tecr.Exclude;
  }

  usesExtendedInput(input: number): boolean {
    return rows.EVENT_REGISTERS.some((row) => uses(this.core.get(row), Resource.ExtendedInput + input));
  }

  setConditions({ status, contextId, vmid, mode }: Conditions): void {
    const { core, levels } = this;
    const permitted = !(status & Status.Prohibited);
    const contextMatches = ((contextId ^ core.get(rows.ETMCIDCVR1)) & ~core.get(rows.ETMCIDCMR)) === 0;
    levels[Resource.ContextId] = +(permitted && contextMatches);
    levels[Resource.Vmid] = +(permitted && vmid === core.get(rows.ETMVMIDCVR));
    levels[Resource.NonSecure] = status & Status.NonSecure ? 1 : 0;
    levels[Resource.Prohibited] = +!permitted;
    this.armed = 0;
    for (let n = 0; permitted && n < ADDRESS_COMPARATORS; n++) {
      const type = core.get(rows.ETMACTR[n]);
      if (type & Actr.ContextId && !levels[Resource.ContextId]) continue;
      if (type & Actr.Vmid && !levels[Resource.Vmid]) continue;
      if (matchesMode(type, status, mode)) this.armed |= 1 << n;
    }
  }

  /** Without a clock: whether the block from `first` to `last` is traced. They are unsigned addresses. */
  enablesBlock(first: number, last: number): boolean {
    const { addresses, enableControl } = this;
    if (!this.enabledAtAll) return false;
    const excluding = (enableControl & Tecr.Exclude) !== 0;
    for (let n = 0; n < RANGE_COMPARATORS; n++) {
      if (!bit(enableControl, n) || !bit(this.armed, 2 * n)) continue;
      const low = addresses[2 * n];
      const high = addresses[2 * n + 1];
      if (excluding ? first >= low && last < high : last >= low && first < high && low < high) return !excluding;
    }
    return excluding;
  }

  /** One cycle, in which the instruction at `address` executes. `inputs` are the external inputs. */
  clock(address: number, inputs: number): Output {
    const { core } = this;
    const singles = this.compare(address, inputs);
    const control = core.get(rows.ETMTSSCR);
    const started = (core.get(rows.ETMSR) & Etmsr.Started) !== 0 || (singles & control) !== 0;
    const goesOn = started && !(singles & (control >>> Tsscr.StopShift));
    core.set(rows.ETMSR, (core.get(rows.ETMSR) & ~Etmsr.Started) | (goesOn ? Etmsr.Started : 0));
    this.levels[Resource.Started] = +started;
    return this.advance(undefined);
  }

  /** A further cycle for a PMU event of the instruction at `address`. Only events that name the input count in it. */
  clockExtendedInput(input: number, address: number, inputs: number): Output {
    this.compare(address, inputs);
    this.levels[Resource.Started] = this.core.get(rows.ETMSR) & Etmsr.Started ? 1 : 0;
    this.levels[Resource.ExtendedInput + input] = 1;
    const outputs = this.advance(Resource.ExtendedInput + input);
    this.levels[Resource.ExtendedInput + input] = 0;
    return outputs;
  }

  /** Returns the single comparators that match. */
  private compare(address: number, inputs: number): number {
    const { levels, addresses, armed } = this;
    let singles = 0;
    for (let n = 0; n < ADDRESS_COMPARATORS; n++) {
      singles |= (levels[Resource.Address + n] = address === addresses[n] ? (armed >> n) & 1 : 0) << n;
    }
    for (let n = 0; n < RANGE_COMPARATORS; n++) {
      levels[Resource.Range + n] =
        address >= addresses[2 * n] && address < addresses[2 * n + 1] ? (armed >> (2 * n)) & 1 : 0;
    }
    for (let n = 0; n < EXTERNAL_INPUTS; n++) levels[Resource.ExternalInput + n] = (inputs >> n) & 1;
    return singles;
  }

  /** Counters, then the sequencer, then the outputs: each sees at once what the ones before it have done. */
  private advance(extendedInput: number | undefined): Output {
    const { core, levels } = this;
    this.showState();
    if (this.counts) this.count(extendedInput);
    if (this.sequences) this.sequence(extendedInput);
    let outputs = this.enablesInstruction() ? Output.TraceEnable : 0;
    rows.ETMEXTOUTEVR.forEach((row, n) => (outputs |= +holds(core.get(row), levels) << n));
    if (holds(core.get(rows.ETMTSEVR), levels)) outputs |= Output.Timestamp;
    if (!(core.get(rows.ETMSR) & Etmsr.Triggered) && holds(core.get(rows.ETMTRIGGER), levels)) {
      core.set(rows.ETMSR, core.get(rows.ETMSR) | Etmsr.Triggered);
      outputs |= Output.Trigger;
    }
    return outputs;
  }

  private count(extendedInput: number | undefined): void {
    const { core, levels } = this;
    for (let n = 0; n < COUNTERS; n++) {
      const reloads = holds(core.get(rows.ETMCNTRLDEVR[n]), levels);
      const value = core.get(reloads ? rows.ETMCNTRLDVR[n] : rows.ETMCNTVR[n]);
      // A reload takes an instruction's cycle, but must not swallow one of its events.
      const free = !reloads || extendedInput !== undefined;
      const decrements = free && value > 0 && this.fires(core.get(rows.ETMCNTENR[n]), extendedInput);
      core.set(rows.ETMCNTVR[n], value - +decrements);
    }
    this.showState();
  }

  /** With both ways out of a state open, the sequencer stays. */
  private sequence(extendedInput: number | undefined): void {
    const { core } = this;
    const current = core.get(rows.ETMSQR);
    let next = current;
    for (let index = 0; index < rows.TRANSITIONS.length; index++) {
      const transition = rows.TRANSITIONS[index];
      if (transition[0] !== current || !this.fires(core.get(rows.ETMSQEVR[index]), extendedInput)) continue;
      next = next === current ? transition[1] : current;
    }
    core.set(rows.ETMSQR, next);
    this.showState();
  }

  private fires(selector: number, extendedInput: number | undefined): boolean {
    return holds(selector, this.levels) && (extendedInput === undefined || uses(selector, extendedInput));
  }

  private showState(): void {
    const { core, levels } = this;
    for (let n = 0; n < COUNTERS; n++) levels[Resource.CounterAtZero + n] = +(core.get(rows.ETMCNTVR[n]) === 0);
    for (let n = 0; n < SEQUENCER_STATES; n++) levels[Resource.SequencerState + n] = +(core.get(rows.ETMSQR) === n);
  }

  private enablesInstruction(): boolean {
    const { levels, enableControl } = this;
    if (enableControl & Tecr.StartStop && !levels[Resource.Started]) return false;
    let inRange = false;
    for (let n = 0; n < RANGE_COMPARATORS; n++) inRange ||= bit(enableControl, n) && levels[Resource.Range + n] === 1;
    return inRange !== ((enableControl & Tecr.Exclude) !== 0) && holds(this.core.get(rows.ETMTEEVR), levels);
  }
}

function matchesMode(type: Actr, status: Status, mode: Mode): boolean {
  if (mode === Mode.Hyp) return (type & Actr.Hyp) !== 0;
  const nonSecure = status & Status.NonSecure;
  const low = (type & (nonSecure ? Actr.NonSecureLow : Actr.SecureLow)) !== 0;
  const high = (type & (nonSecure ? Actr.NonSecureHigh : Actr.SecureHigh)) !== 0;
  return high ? low === (mode === Mode.User) : !low;
}
