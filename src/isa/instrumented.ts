import { Condition } from '../cpu/flags.js';
import { Builder, type Value } from '../engine/ir/builder.js';
import type { Completion, Instrument } from '../engine/ir/instrument.js';
import { Likelihood } from '../engine/ir/op.js';
import type { Encoding } from './encoding.js';
import { INSTRUMENTS } from './instruments.js';

/** Such an instruction is reported as unconditional, which lets compiled code select its result without a branch. */
function onlyComputes(
  { context, size, word }: Builder,
  encoding: Encoding | undefined,
  write: (b: Builder) => void,
): boolean {
  if (encoding?.kind !== 'integer') return false;
  const trial = new Builder(context, size, word);
  write(trial);
  return !trial.branched && trial.helpers.length === 0;
}

/** Writes an instruction with the IR that its context's instruments add on each way out of it. */
export function writeInstrumented(
  b: Builder,
  encoding: Encoding | undefined,
  condition: Condition,
  write: (b: Builder) => void,
): void {
  const instruments: readonly Instrument[] = INSTRUMENTS.filter((instrument) => instrument.applies(b.context));
  const conditional = condition !== Condition.AL && !onlyComputes(b, encoding, write);
  let branch: Completion['branch'];
  const complete = (passedCondition: boolean, target?: Value): void => {
    const completion = { encoding, conditional, passedCondition, branch, target, afterSystem: b.interpreted };
    const tests = instruments.flatMap((instrument) => instrument.completed?.(b, completion) ?? []);
    if (tests.length === 0) return;
    const test = tests.reduce((some, other) => b.or(some, other));
    b.when(test, () => b.leave(target ?? b.address(b.size + +b.context.thumb)), undefined, Likelihood.Unlikely);
  };
  b.observer = {
    accessed: (address, access) => instruments.forEach((instrument) => instrument.accessed?.(b, address, access)),
    branches: (kind, direct, target) => {
      branch = { kind, direct };
      complete(true, target);
    },
  };
  const pass = (): void => {
    write(b);
    b.reportAccesses();
    if (!b.branched) complete(true);
  };
  if (conditional) b.when(b.condition(condition), pass, () => complete(false));
  else if (condition === Condition.AL) pass();
  else {
    b.when(b.condition(condition), () => write(b));
    complete(true);
  }
}
