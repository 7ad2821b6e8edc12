import { Core } from '../cpu/core.js';
import { resetCore } from '../cpu/reset.js';
import { State } from '../cpu/state-layout.js';
import { DebugSystem } from '../debug/debug-system.js';
import { Engine, type EngineMode, RETRY } from '../engine/engine.js';
import { Marks } from '../engine/marks.js';
import { Arena } from '../memory/arena.js';
import { Bus } from '../memory/bus.js';
import { PmuSystem } from '../pmu/pmu-system.js';
import { TraceSystem } from '../trace/trace-system.js';
import { type Board, type BoardName, buildBoard, checkConfiguration } from './board.js';
import { Clock } from './clock.js';
import { Gate } from './gate.js';
import { Recording, type RecordingOptions } from './replay/recording.js';
import { type RunRequest, type RunResult, Scheduler } from './scheduler.js';
import { Snapshots } from './snapshots.js';
import type { StopEvent } from './stop-event.js';
import { StopPoints } from './stop-points.js';

export interface MachineConfiguration {
  readonly board: BoardName;
  readonly cores: number;
  /** Bytes of RAM. */
  readonly memory: number;
  /** Bytes of L2 cache, as CCSIDR and the PMU's model have it. */
  readonly l2Size: number;
  readonly engine: EngineMode;
  /** On `virt`: start in Secure state, and start in Hyp mode. */
  readonly secure: boolean;
  readonly hyp: boolean;
  /** Unaligned accesses fault while the MMU is off, as on the chip. */
  readonly strictAlignment: boolean;
}

const DEFAULTS: MachineConfiguration = {
  board: 'vexpress-a15',
  cores: 1,
  memory: 2 ** 30,
  l2Size: 2 ** 20,
  engine: 'auto',
  secure: false,
  hyp: false,
  strictAlignment: false,
};

/** Room in the arena besides RAM: fast TLBs, flash, SRAM and core state. */
const ARENA_OVERHEAD = 768 * 2 ** 20;

/** A Cortex-A15 MPCore on a board. */
export class Machine {
  readonly configuration: MachineConfiguration;
  readonly snapshots = new Snapshots();
  readonly gate = new Gate();
  readonly clock = new Clock(this.snapshots);
  readonly marks = new Marks();
  readonly stopPoints = new StopPoints(this.marks);
  readonly arena: Arena;
  readonly bus: Bus;
  readonly cores: readonly Core[];
  readonly engine: Engine;
  readonly scheduler: Scheduler;
  readonly debug: DebugSystem;
  readonly pmu: PmuSystem;
  readonly trace: TraceSystem;
  readonly board: Board;
  /** Serves a semihosting call, with the PC on its instruction. Without it, such calls take their exceptions. */
  semihosting: ((core: Core) => void) | undefined;
  /** Present while the machine keeps its history. */
  recording: Recording | undefined;

  constructor(configuration: Partial<MachineConfiguration> = {}) {
    this.configuration = { ...DEFAULTS, ...configuration };
    checkConfiguration(this.configuration);
    this.arena = new Arena(this.configuration.memory + ARENA_OVERHEAD, State.Size);
    this.bus = new Bus(this.arena);
    this.bus.observe({ willWrite: (host, length) => this.recording?.willWrite(host, length), mappingChanged() {} });
    this.cores = Array.from({ length: this.configuration.cores }, (_, id) => new Core(this, id));
    this.engine = new Engine(this);
    this.scheduler = new Scheduler(this);
    this.debug = new DebugSystem(this);
    this.pmu = new PmuSystem(this);
    this.trace = new TraceSystem(this);
    this.board = buildBoard(this);
    this.reset('power-on');
  }

  /** Resets cores and devices, and keeps RAM. Only `power-on` resets the debug logic too. */
  reset(kind: 'power-on' | 'system'): void {
    for (const core of this.cores)
      resetCore(core, kind === 'power-on' ? ['core', 'cluster', 'core-power', 'debug'] : ['core', 'cluster']);
    if (kind === 'power-on') this.debug.reset();
    if (kind === 'power-on') this.trace.reset();
    this.board.reset();
    this.scheduler.restartTurns();
  }

  run(request: RunRequest): RunResult {
    return (this.recording ?? this.scheduler).run(request);
  }

  /** Starts a new history between two runs. */
  startRecording(options: RecordingOptions): Recording {
    return (this.gate.keeper = this.recording = new Recording(this, options));
  }

  /** Forgets the history, and goes on from where the machine is. */
  stopRecording(): void {
    this.gate.keeper = this.recording = undefined;
  }

  /** Ends the run once the current instruction, if any, has finished. */
  stop(event: StopEvent): void {
    this.scheduler.stop(event);
  }

  /** Ends the run as if the current instruction, which has changed nothing so far, had not begun. */
  stopBeforeInstruction(event: StopEvent): never {
    this.scheduler.stopBefore(event);
    throw RETRY;
  }
}
