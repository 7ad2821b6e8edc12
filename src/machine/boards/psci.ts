import type { Core } from '../../cpu/core.js';
import { powerOff, powerOn } from '../../cpu/reset.js';
import { branchExchange } from './base.js';

export type Conduit = 'smc' | 'hvc';

/** Function IDs of the Power State Coordination Interface (DEN 0022). */
export const enum Psci {
  VERSION = 0x84000000,
  CPU_SUSPEND,
  CPU_OFF,
  CPU_ON,
  AFFINITY_INFO,
  MIGRATE,
  MIGRATE_INFO_TYPE,
  SYSTEM_OFF = 0x84000008,
  SYSTEM_RESET,
  FEATURES,
}

const enum Result {
  Success = 0,
  NotSupported = -1,
  InvalidParameters = -2,
  AlreadyOn = -4,
}

const enum Affinity {
  On = 0,
  Off = 1,
}

const VERSION_1_1 = 0x10001;
const NO_MIGRATION_NEEDED = 2;
/** The bits of CPU_SUSPEND's power state that name a level above the core, or are reserved. */
const BEYOND_THE_CORE = 0xfffe0000;

interface Call {
  readonly core: Core;
  /** R1 to R3. */
  readonly args: readonly number[];
  readonly prepare: (core: Core) => void;
}

/** Each gives the value for R0, or nothing if the call does not return. */
const FUNCTIONS: Readonly<Record<number, (call: Call) => number | void>> = {
  [Psci.VERSION]: () => VERSION_1_1,
  [Psci.CPU_SUSPEND]: suspend,
  [Psci.CPU_OFF]: ({ core }) => powerOff(core),
  [Psci.CPU_ON]: turnOn,
  [Psci.AFFINITY_INFO]: affinityInfo,
  [Psci.MIGRATE_INFO_TYPE]: () => NO_MIGRATION_NEEDED,
  [Psci.SYSTEM_OFF]: ({ core }) => core.machine.stop({ kind: 'exit', status: 0 }),
  [Psci.SYSTEM_RESET]: ({ core }) => core.machine.stop({ kind: 'reset-request' }),
  [Psci.FEATURES]: ({ args }) => (args[0] in FUNCTIONS ? Result.Success : Result.NotSupported),
};

/** Serves the call in the core's registers. `prepare` gives a core that is turned on its mode and security state. */
export function servePsci(core: Core, prepare: (core: Core) => void): void {
  const [id, ...args] = new Uint32Array(core.words.subarray(0, 4));
  const result = id in FUNCTIONS ? FUNCTIONS[id]({ core, args, prepare }) : Result.NotSupported;
  if (typeof result === 'number') core.words[0] = result;
}

/** Every power state is a standby, which PSCI allows. */
function suspend({ core, args: [powerState] }: Call): Result {
  if (powerState & BEYOND_THE_CORE) return Result.InvalidParameters;
  core.state.activity = 'wfi';
  core.requestAttention();
  return Result.Success;
}

function turnOn({ core, args: [affinity, entry, context], prepare }: Call): Result {
  const target = core.machine.cores.at(affinity);
  if (!target) return Result.InvalidParameters;
  if (target.state.activity !== 'off') return Result.AlreadyOn;
  powerOn(target);
  prepare(target);
  target.words[0] = context;
  branchExchange(target, entry);
  return Result.Success;
}

function affinityInfo({ core, args: [affinity, level] }: Call): number {
  // The one cluster is on, since it has made the call.
  if (level > 0) return Affinity.On;
  const target = core.machine.cores.at(affinity);
  return !target ? Result.InvalidParameters : target.state.activity === 'off' ? Affinity.Off : Affinity.On;
}
