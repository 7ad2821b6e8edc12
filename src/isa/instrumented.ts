import { Condition } from '../cpu/flags.js';
import type { Builder, Value } from '../engine/ir/builder.js';
import type { Completion, Instrument } from '../engine/ir/instrument.js';
import type { Encoding } from './encoding.js';
import { INSTRUMENTS } from './instruments.js';

/** Writes an instruction with the IR that its context's instruments add on each way out of it. */
export function writeInstrumented(
  b: Builder,
  encoding: Encoding | undefined,
  condition: Condition,
  write: (b: Builder) => void,
): void {
  const instruments: readonly Instrument[] = INSTRUMENTS.filter((instrument) => instrument.applies(b.context));
  const conditional = condition !== Condition.AL;
  let branch: Completion['branch'];
  const complete = (passedCondition: boolean, target?: Value): void => {
    const completion = { encoding, conditional, passedCondition, branch, target, afterSystem: b.interpreted };
    for (const instrument of instruments) instrument.completed?.(b, completion);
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
  else pass();
}
