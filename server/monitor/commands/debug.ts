import { hex } from '../../../src/bits.js';
import type { Core } from '../../../src/cpu/core.js';
import {
  type BreakpointSetting,
  breakpointSetting,
  type Conditions,
  PrivilegeControl,
  type WatchpointSetting,
  watchpointSetting,
} from '../../../src/debug/comparator-settings.js';
import { Moe } from '../../../src/debug/layout.js';
import { DBGBCR, DBGWCR } from '../../../src/debug/registers.js';
import type { MonitorCommand, Report } from '../command.js';
import { CATCH_COMMANDS, caughtVectors } from './debug-catch.js';
import { CHANNEL_COMMANDS } from './debug-channels.js';
import { describeSignals, SIGNAL_COMMANDS } from './debug-signals.js';

const ENTRY_METHODS: Record<Moe, string> = {
  [Moe.HaltRequest]: 'halt request',
  [Moe.Breakpoint]: 'breakpoint',
  [Moe.BkptInstruction]: 'BKPT instruction',
  [Moe.ExternalRequest]: 'external debug request',
  [Moe.VectorCatch]: 'vector catch',
  [Moe.OsUnlockCatch]: 'OS unlock catch',
  [Moe.Watchpoint]: 'watchpoint',
};
/** By the values of their fields. */
const WORLDS = ['either world', 'Non-secure', 'Secure', 'Non-secure'];
const ACCESSES = ['no access', 'loads', 'stores', 'loads and stores'];

function describeConditions({ privilege, hyp, security, link }: Conditions, withoutAny: string): string {
  const levels = [privilege & PrivilegeControl.Pl0 && 'PL0', privilege & PrivilegeControl.Pl1 && 'PL1', hyp && 'Hyp'];
  const linked = link === undefined ? '' : `, linked to breakpoint ${link}`;
  return `${levels.filter(Boolean).join(' ') || withoutAny}, ${WORLDS[security]}${linked}`;
}

function describeBreakpoint(setting: BreakpointSetting): string {
  const { kind, halfwords, contextId, vmid } = setting;
  const where = describeConditions(setting, 'User, System and Supervisor modes');
  const addresses = halfwords.map((address) => hex(address)).join(' or ') || 'no address';
  if (kind === 'match') return `at ${addresses}; ${where}`;
  if (kind === 'mismatch') return `anywhere but at ${addresses}; ${where}`;
  if (kind === 'reserved') return 'a reserved type, which never matches';
  const context = [contextId !== undefined && `context ID ${hex(contextId)}`, vmid !== undefined && `VMID ${vmid}`];
  return `${context.filter(Boolean).join(' and ')}; ${kind === 'context' ? where : 'for linked comparators'}`;
}

function describeWatchpoint(setting: WatchpointSetting): string {
  const bytes = setting.ranges.map(({ start, end }) => `${hex(start)}-${hex(end - 1)}`).join(', ') || 'no byte';
  return `${ACCESSES[setting.access]} of ${bytes}; ${describeConditions(setting, 'no privilege level')}`;
}

function summarise<Setting extends Conditions>(
  settings: readonly Setting[],
  describe: (setting: Setting) => string,
): { index: number; enabled: boolean; description: string }[] {
  return settings.map((setting) => {
    const { index, enabled } = setting;
    return { index, enabled, description: enabled ? describe(setting) : 'disabled' };
  });
}

function stateOf({ debug }: Core): string {
  if (!debug.power.powered) return 'powered down';
  return debug.power.inReset ? 'held in reset' : debug.halted ? 'Debug state' : 'Non-debug state';
}

function report(core: Core): Report {
  const { debug } = core;
  const json = {
    core: core.id,
    state: stateOf(core),
    halted: debug.halted,
    entry: debug.halted ? (ENTRY_METHODS[debug.status.methodOfEntry] ?? 'a reserved method') : null,
    debugMode: debug.debugMode,
    osLock: debug.power.osLocked,
    doubleLock: debug.power.doubleLocked,
    signals: { ...debug.authentication.signals, DBGACK: debug.wiring.acknowledge },
    breakpoints: summarise(
      DBGBCR.map((_, n) => breakpointSetting(core, n)),
      describeBreakpoint,
    ),
    watchpoints: summarise(
      DBGWCR.map((_, n) => watchpointSetting(core, n)),
      describeWatchpoint,
    ),
    catches: caughtVectors(core),
  };
  const text = [
    `core ${core.id}: ${json.state}${json.entry ? `, entered by ${json.entry}` : ''}`,
    `debug-mode: ${json.debugMode}`,
    `OS Lock: ${json.osLock ? 'set' : 'clear'}; OS Double Lock: ${json.doubleLock ? 'set' : 'clear'}`,
    `signals: ${describeSignals(json.signals)}`,
    ...json.breakpoints.map(({ index, description }) => `breakpoint ${index}: ${description}`),
    ...json.watchpoints.map(({ index, description }) => `watchpoint ${index}: ${description}`),
    `vector catch: ${json.catches.join(' ') || 'none'}`,
  ];
  return { text, json };
}

export const DEBUG_COMMANDS: readonly MonitorCommand[] = [
  {
    usage: 'debug',
    summary: 'Describes the debug unit: its state, its locks and each comparator.',
    run: (_args, { core }) => report(core),
  },
  {
    usage: 'debug reset core|apb',
    summary: "Resets the debug registers of the core's power domain (nDBGRESET), or of the APB's (nPRESETDBG).",
    run: (args, { core, machine, probe }) => {
      const onlyCore = args.has('core');
      probe.change(() => (onlyCore ? machine.debug.resetCoreLogic(core) : machine.debug.reset()));
      return report(core);
    },
  },
  ...CATCH_COMMANDS,
  ...SIGNAL_COMMANDS,
  ...CHANNEL_COMMANDS,
];
