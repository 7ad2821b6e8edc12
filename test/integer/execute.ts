import { assemble, CODE, HOST, machineWith } from '../support/cpu.js';

export const DATA = 0x10000;
const STOPS = { undefined: 0x04, 'data abort': 0x10 };
const FLAGS = { N: 31, Z: 30, C: 29, V: 28, Q: 27 };

/**
 * Runs `source` in Supervisor mode up to its end or its first exception. `given` has registers (`r0`), `flags` (such
 * as 'NC'), `ge` and `memory` (hex bytes at `DATA`); the result has the same, and `exception` if there was one.
 */
export function execute(engine, thumb, source, given = {}) {
  const code = assemble(`${source}\nend: .rept 4\nnop\n.endr`, thumb);
  const machine = machineWith(code, { thumb, engine });
  const [core] = machine.cores;
  const { flags = '', ge = 0, memory = '' } = given;
  const bytes = Buffer.from(memory.replaceAll(' ', ''), 'hex');
  machine.bus.writeBytes(DATA, bytes, HOST);
  for (let n = 0; n < 15; n++) core.words[n] = given[`r${n}`] ?? 0;
  core.cpsr = [...flags].reduce((psr, flag) => psr | (1 << FLAGS[flag]), (core.cpsr & 0x3ff) | (ge << 16));

  // The assembler may pad the code, so the stop is one of the later NOPs.
  const end = CODE + code.length - 4;
  for (const address of [end, ...Object.values(STOPS)]) machine.stopPoints.addBreakpoint({ address });
  const { events } = machine.run({ instructions: 10_000 });
  if (events[0]?.kind !== 'breakpoint') throw new Error(`ran on to 0x${core.pc.toString(16)}`);

  machine.bus.readBytes(DATA, bytes, HOST);
  return {
    ...Object.fromEntries(Array.from({ length: 15 }, (_, n) => [`r${n}`, core.words[n] >>> 0])),
    flags: Object.keys(FLAGS)
      .filter((flag) => (core.cpsr >>> FLAGS[flag]) & 1)
      .join(''),
    ge: (core.cpsr >>> 16) & 0xf,
    memory: bytes.toString('hex').replace(/.{8}(?=.)/g, '$& '),
    exception: Object.keys(STOPS).find((name) => STOPS[name] === core.pc) ?? 'none',
  };
}
