import type { Core } from '../../src/cpu/core.js';
import { powerOff, powerOn } from '../../src/cpu/reset.js';
import { SIGNALS } from '../../src/debug/authentication.js';
import { enter } from '../probe/debug-port.js';
import { checkChoice, checkOffset, checkWord } from './arguments.js';
import { ApbError } from './debug-port.js';
import type { Execution } from './execution.js';
import type { Machine } from './machine.js';

/** Instructions in one `advance`. */
const MOMENT = 1000;

/** The debug APB of a machine in this process. */
export function localPort(execution: Execution, coreAt: (id: number) => Core): Machine['debugPort'] {
  const { machine } = execution.session;
  return {
    async read(offset) {
      checkOffset(offset);
      const value = enter(machine, () => machine.debug.apb.read(offset));
      if (value === undefined) throw new ApbError(offset);
      return value >>> 0;
    },
    async write(offset, value) {
      checkOffset(offset);
      const word = checkWord('the value', value);
      if (!enter(machine, () => machine.debug.apb.write(offset, word))) throw new ApbError(offset);
    },
    async advance() {
      execution.run(MOMENT);
    },
    async setSignal(id, signal, high) {
      const core = coreAt(id);
      checkChoice('the signal', signal, SIGNALS);
      enter(machine, () => core.debug.authentication.set(signal, high));
    },
    async setPower(id, on) {
      const core = coreAt(id);
      if (on === (core.state.activity === 'off')) enter(machine, () => (on ? powerOn(core) : powerOff(core)));
    },
  };
}
