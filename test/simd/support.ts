import { CPACR, FPEXC } from '../../src/cpu/cp15.js';
import { writeRegister } from '../../src/cpu/register-access.js';
import { State } from '../../src/cpu/state-layout.js';
import { machineWith } from '../support/cpu.js';

/** A machine in front of `code` whose core may use Advanced SIMD. */
export function simdMachine(code, options) {
  const machine = machineWith(code, options);
  const [core] = machine.cores;
  writeRegister(core, CPACR, 0xf00000);
  writeRegister(core, FPEXC, 1 << 30);
  return { machine, core };
}

function offsetOf(name) {
  return State.Extension + Number(name.slice(1)) * (name[0] === 'q' ? 16 : 8);
}

/** Sets `rN` or `fpscr` to a number, or `dN` or `qN` to elements in hex, the lowest first. */
export function setNamed(core, name, value) {
  if (name === 'fpscr') core.words[State.Fpscr >> 2] = value;
  else if (name[0] === 'r') core.words[Number(name.slice(1))] = value;
  else {
    const bytes = value.split(' ').flatMap((element) => [...Buffer.from(element, 'hex').reverse()]);
    bytes.forEach((byte, index) => core.view.setUint8(offsetOf(name) + index, byte));
  }
}

/** Reads what `setNamed` sets, in the form of `like`. */
export function getNamed(core, name, like) {
  if (name === 'fpscr') return core.words[State.Fpscr >> 2] >>> 0;
  if (name[0] === 'r') return core.words[Number(name.slice(1))] >>> 0;
  const size = like.split(' ')[0].length / 2;
  const element = (index) => {
    const start = core.view.byteOffset + offsetOf(name) + index * size;
    return Buffer.from(new Uint8Array(core.view.buffer, start, size))
      .reverse()
      .toString('hex');
  };
  return Array.from({ length: (name[0] === 'q' ? 16 : 8) / size }, (_, index) => element(index)).join(' ');
}
