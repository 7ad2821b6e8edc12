import { hex } from '../../src/bits.js';
import { InputError } from '../../src/input-error.js';
import { checkInteger, checkWord } from '../api/arguments.js';
import type { CheckResult, ConformanceOptions } from '../api/conformance.js';
import { ApbError, type DebugPort } from '../api/debug-port.js';
import { type Check, Failure, Skip } from './check.js';
import { GROUPS } from './checks/groups.js';
import { MOST_CORES } from './registers.js';
import { Scratch, SCRATCH_SIZE } from './scratch.js';
import { Target } from './target.js';

export type NamedCheck = Check & { readonly name: string };
type Verdict = Pick<CheckResult, 'status' | 'message'>;

export function selectChecks(filter?: RegExp): NamedCheck[] {
  const selected = Object.entries(GROUPS)
    .flatMap(([group, checks]) => checks.map((check) => ({ ...check, name: `${group}: ${check.rule}` })))
    .filter(({ name, section }) => !filter || name.search(filter) >= 0 || section.search(filter) >= 0);
  if (selected.length === 0) throw new InputError(`no check matches ${filter}`);
  return selected;
}

export async function runSuite(port: DebugPort, options: ConformanceOptions): Promise<CheckResult[]> {
  const scratch = checkWord('the scratch address', options.scratch);
  if (scratch % SCRATCH_SIZE !== 0) {
    throw new InputError(`the scratch address must be a multiple of ${SCRATCH_SIZE}, not ${hex(scratch)}`);
  }
  const core = checkInteger('the core', options.core ?? 0, 0, MOST_CORES - 1);
  const target = new Target(port, core, new Scratch(scratch));
  const results: CheckResult[] = [];
  const checks = selectChecks(options.filter);
  for (const check of checks) {
    const result = { name: check.name, section: check.section, ...(await runCheck(target, check)) };
    results.push(result);
    options.onResult?.(result);
  }
  // So that nothing stays armed, and the core stays halted.
  if (checks.some(({ passive }) => !passive)) await judge(() => target.prepare());
  return results;
}

async function runCheck(target: Target, { passive, run }: Check): Promise<Verdict> {
  const preparation = await judge(async () => (passive ? undefined : target.prepare()));
  if (preparation.status === 'skipped') return preparation;
  if (preparation.status === 'failed') return { ...preparation, message: `while setting up: ${preparation.message}` };
  const verdict = await judge(() => run(target));
  const tidying = await judge(() => target.undo());
  if (verdict.status === 'failed' || tidying.status === 'failed') target.distrust();
  return verdict.status === 'passed' ? tidying : verdict;
}

/** Any other error is the port's or ours, and ends the suite. */
async function judge(action: () => Promise<void>): Promise<Verdict> {
  try {
    await action();
    return { status: 'passed' };
  } catch (error) {
    if (error instanceof Skip) return { status: 'skipped', message: error.message };
    if (error instanceof Failure || error instanceof ApbError) return { status: 'failed', message: error.message };
    throw error;
  }
}
