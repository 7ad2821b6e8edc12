import { State } from '../../cpu/state-layout.js';
import { Format, type Helper, Likelihood } from '../../engine/ir/op.js';
import { VECTOR_BYTES } from '../../engine/ir/vector.js';
import { standardEnvironment } from '../../float/environment.js';
import { Fpscr } from '../../float/fpscr.js';
import type { Attempt, FloatOperation } from './float-operations.js';
import { Size, type Vector } from './lanes.js';
import { accumulateFlag, write } from './registers.js';
import type { Operands } from './rows.js';

/** Runs a floating-point operation on the host where that is exact, and else element by element in software. */

const helpers = new WeakMap<FloatOperation, Helper>();

/** The helper finds its operands in the scratch area, and leaves the result in place of the first. */
function helperOf(operation: FloatOperation): Helper {
  const helper: Helper =
    helpers.get(operation) ??
    ((core, count) => {
      const { words } = core;
      const environment = standardEnvironment(core);
      const next = VECTOR_BYTES >> 2;
      for (let element = 0, at = State.Scratch >> 2; element < count; element++, at++) {
        words[at] = operation.exact(words[at] >>> 0, words[at + next] >>> 0, environment, words[at + 2 * next] >>> 0);
      }
    });
  helpers.set(operation, helper);
  return helper;
}

export function inSoftware({ b, quad }: Operands, operation: FloatOperation, sources: Vector[]): Vector {
  sources.forEach((source, index) => b.setState(Format.V128, State.Scratch + index * VECTOR_BYTES, source));
  b.call(helperOf(operation), quad ? 4 : 2);
  return b.state(Format.V128, State.Scratch);
}

/** Writes the result to Vd. The high halves of doubleword sources must raise no flag that the low ones do not. */
export function perform(operands: Operands, operation: FloatOperation, sources: Vector[], attempt?: Attempt): void {
  const { b, lanes, quad, d } = operands;
  const v = lanes.as(Size.Word, true);
  const slow = (): void => write(b, d, quad, inSoftware(operands, operation, sources));
  const quick = attempt ?? operation.attempt?.(v, sources[0], sources[1], sources[2]);
  if (!quick) return slow();
  const accept = (): void => {
    write(b, d, quad, quick.result);
    if (quick.inexact) accumulateFlag(v, Fpscr.IXC, quick.inexact);
  };
  if (quick.doubt) b.when(v.anyBitSet(quick.doubt), slow, accept, Likelihood.Unlikely);
  else accept();
}
