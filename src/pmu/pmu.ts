import { ContextBit } from '../cpu/context.js';
import type { Core } from '../cpu/core.js';
import { CONTEXTIDR, HDCR, HTTBR, TTBR0_64, TTBR1_64, VTTBR } from '../cpu/cp15.js';
import { State } from '../cpu/state-layout.js';
import type { ResetDomain, SystemRegister } from '../cpu/system-register.js';
import { Access, packAccess } from '../memory/access.js';
import { Counters } from './counters.js';
import { ExportedEvents } from './exported-events.js';
import { MemoryModel } from './models/memory-model.js';
import { Predictor } from './models/predictor.js';
import { Tables } from './models/tables.js';
import { Plan } from './plan.js';
import { PMCNTENSET, PMOVSR } from './registers.js';
import { Instrumentation, raise, readTotal, setLimits, setVariable, Total, Variable } from './totals.js';

const enum Surroundings {
  Permitted = 1 << 7,
  HdcrShift = 8,
}

/**
 * One core's Performance Monitor Unit (DDI 0438 chapter 11).
 *
 * Counting is settled between instructions: at the end of every slice, and a slice ends whenever a setting or the
 * mode changes or an overflow is due. So an instruction counts under the settings that held when it began.
 */
export class Pmu {
  readonly counters: Counters;
  readonly exported: ExportedEvents;
  readonly memory: MemoryModel;
  readonly predictor: Predictor;
  private readonly plan = new Plan();
  private readonly state: {
    /** Some counter or input is in use. Otherwise the PMU costs nothing. */
    active: boolean;
    /** Something has changed since the last settlement. */
    due: boolean;
    surroundings: number;
    instrumentation: Instrumentation;
    headroom: number;
    interrupt: boolean;
    stalls: number;
  };

  constructor(private readonly core: Core) {
    const tables = new Tables(core.machine);
    setVariable(core, Variable.Tables, tables.base);
    this.counters = new Counters(core);
    this.exported = new ExportedEvents(core);
    this.memory = new MemoryModel(core, tables);
    this.predictor = new Predictor(core, tables);
    this.state = core.machine.snapshots.track({
      active: false,
      due: false,
      surroundings: 0,
      instrumentation: Instrumentation.None,
      headroom: Infinity,
      interrupt: false,
      stalls: 0,
    });
    core.debug.authentication.onChange(() => this.contextChanged());
  }

  /** The PMU's bits of the core's context. */
  get instrumentation(): Instrumentation {
    return this.core.debug.halted ? Instrumentation.None : this.state.instrumentation;
  }

  /** The most instructions that the core's next slice may have. */
  get headroom(): number {
    return this.state.headroom;
  }

  /** The cycles that the models have added, since the machine was made. */
  get stalls(): number {
    const { stalls } = this.state;
    return stalls + ((readTotal(this.core, Total.Stalls) - stalls) >>> 0);
  }

  /** Cycles of the cost model, since the machine was made. */
  get cycles(): number {
    return this.core.instructions + this.core.state.faulted + this.stalls;
  }

  /** Makes a change to the settings or the counts. */
  change(write: () => void): void {
    this.counters.collect();
    write();
    this.settleSoon();
  }

  /** Follows a change of mode, security state or CP15 register. */
  contextChanged(): void {
    if (!this.state.active) return;
    this.configureModels();
    if (!this.state.due && this.surroundings() !== this.state.surroundings) this.settleSoon();
  }

  sliceEnded(): void {
    if (this.state.active || this.state.due) this.settle();
  }

  /** Takes what is due between two instructions. */
  service(): void {
    if (this.state.due) this.settle();
  }

  limitReached(): void {
    this.state.due = true;
    this.core.requestAttention();
  }

  /** Comes before the change of mode, since an exception counts in the mode that it leaves. */
  exceptionTaken(): void {
    if (!this.state.active) return;
    setVariable(this.core, Variable.Address, this.core.pc);
    raise(this.core, Total.Exceptions);
    // An overflow must not halt the core halfway into the exception, so the settlement waits for `redirected`.
    this.state.due = true;
  }

  exceptionReturned(): void {
    if (this.state.active) raise(this.core, Total.ExceptionReturns);
    this.redirected();
  }

  /** A system helper has set the PC. */
  redirected(): void {
    if (this.instrumentation & Instrumentation.FetchModel) {
      raise(this.core, Total.Fetches);
      this.memory.fetch(this.core.pc);
    }
    if (this.state.due) this.settleSoon();
  }

  /** A system helper has loaded words, which no instrument has seen. */
  wordsRead(address: number, count: number): void {
    if (!this.state.active) return;
    raise(this.core, Total.Reads);
    if (this.instrumentation & Instrumentation.DataModel) {
      this.memory.access(address, packAccess(Access.Read, 4 * count, 4, 4));
    }
  }

  /** An instruction has written a CP15 register. */
  registerWritten({ slot }: SystemRegister): void {
    if (!this.state.active || this.core.debug.halted) return;
    if (slot === CONTEXTIDR.slot) raise(this.core, Total.ContextWrites);
    else if ([TTBR0_64, TTBR1_64, HTTBR, VTTBR].some((row) => row.slot === slot))
      raise(this.core, Total.TableBaseWrites);
  }

  /** Follows the reset of the registers in `domains`. */
  reset(domains: readonly ResetDomain[]): void {
    const { pmu } = this.core.machine;
    if (domains.includes('cluster')) pmu.l2.clear();
    if (!domains.includes('core')) return;
    this.counters.reset();
    this.clearModels();
    pmu.counting.coreWasReset(this.core);
    this.settleSoon();
  }

  clearModels(): void {
    this.memory.clear();
    this.predictor.clear();
  }

  private configureModels(): void {
    const { instrumentation } = this.state;
    if (!(instrumentation & Instrumentation.Models)) return;
    this.predictor.configure(this.memory.configure());
  }

  /** All that decides whether a counter counts, besides the PMU's own registers. */
  private surroundings(): number {
    const { core } = this;
    const place = core.words[State.Context >> 2] & (ContextBit.Mode | ContextBit.Secure);
    const permitted = core.debug.authentication.nonInvasivePermitted ? Surroundings.Permitted : 0;
    return place | permitted | (core.get(HDCR) << Surroundings.HdcrShift);
  }

  private settleSoon(): void {
    if (this.core.machine.clock.runningCore === this.core) this.limitReached();
    else this.settle();
  }

  private settle(): void {
    const { core, state, plan, counters, exported } = this;
    counters.collect();
    plan.begin(counters.needs | exported.needs);
    counters.latch(plan);
    const seen = exported.latch(plan);
    setLimits(core, plan.distances);
    state.due = false;
    state.stalls = this.stalls;
    state.surroundings = this.surroundings();
    state.active = (core.get(PMCNTENSET) | core.get(PMOVSR)) !== 0 || exported.inUse;
    state.headroom = state.active ? plan.headroom : Infinity;
    const reinstrumented = state.instrumentation !== plan.instrumentation;
    state.instrumentation = plan.instrumentation;
    // From here on other units run, and may come back.
    if (reinstrumented) core.refreshContext();
    exported.announce(seen);
    if (state.interrupt !== counters.requestsInterrupt) {
      state.interrupt = counters.requestsInterrupt;
      core.debug.wiring.setPmuInterrupt(state.interrupt);
    }
  }
}
