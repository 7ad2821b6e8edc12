import { writeRegister } from '../../src/cpu/register-access.js';
import { findRegister } from '../../src/cpu/register-table.js';
import { findEvent } from '../../src/pmu/events.js';
import { assemble, CODE, HOST, runTo } from '../support/cpu.js';
import { prepare } from '../support/system.js';

export const CYCLES = 1 << 31;
const EVERYWHERE = 1 << 27;
export const TABLE = 0x20000;
/** Write-Back memory. The mebibytes at `UNCACHED` and `DEVICE` are not, and that at `PRIVATE` is not global. */
export const BUFFER = 0x100000;
export const PRIVATE = 0xd00000;
export const UNCACHED = 0xe00000;
export const DEVICE = 0xf00000;
/** SCTLR with M, C, Z and I set. */
export const ALL_ON = 0x00c51c7d;

const SECTION = 0xc02;
const WRITE_BACK_SHARED = 0x1100c;
const ATTRIBUTES = { [PRIVATE]: WRITE_BACK_SHARED | 0x20000, [UNCACHED]: 0x1000, [DEVICE]: 0x4 };

export function write(core, name, value) {
  writeRegister(core, findRegister(name), value);
}

/** Maps the 16 MiB of RAM flat, in sections. */
export function enableMmu(t, sctlr = ALL_ON) {
  const bases = Array.from({ length: 16 }, (_, n) => n << 20);
  t.setWords(TABLE, ...bases.map((base) => base | SECTION | (ATTRIBUTES[base] ?? WRITE_BACK_SHARED)));
  for (const core of t.machine.cores) {
    for (const [name, value] of Object.entries({ TTBR0: TABLE, DACR: 1, SCTLR: sctlr })) write(core, name, value);
  }
}

/** Has the counters of every core count `events`, as a guest would. An event is a name, or a name and a filter. */
export function program(t, events) {
  for (const core of t.machine.cores) {
    events.forEach((event, n) => {
      const [name, filter = EVERYWHERE] = [event].flat();
      write(core, `PMXEVTYPER${n}`, findEvent(name).number | filter);
    });
    write(core, 'PMCNTENSET', CYCLES | ((1 << events.length) - 1));
    write(core, 'PMCR', 1);
  }
}

/** A machine in front of `source` whose counters are programmed; `finish` runs core 0 to the end of the source. */
export function counting(engine, source, events, { sctlr = undefined, vectors = {}, ...options } = {}) {
  const t = prepare(engine, source, options);
  for (const [address, code] of Object.entries(vectors)) t.machine.bus.writeBytes(+address, assemble(code), HOST);
  if (sctlr !== undefined) enableMmu(t, sctlr);
  program(t, events);
  const end = CODE + assemble(`${source}\n.align 2`, options.thumb).length;
  return Object.assign(t, {
    end,
    counts: (core = t.core) => events.map((_, n) => core.pmu.counters.total(n)),
    finish() {
      runTo(t.machine, end, 5_000_000);
      return this;
    },
  });
}

/** The counts of `source`, by event. More than six events take several runs. */
export function measure(engine, source, names, options = {}) {
  const counts = {};
  for (let first = 0; first < names.length; first += 6) {
    const group = names.slice(first, first + 6);
    const totals = counting(engine, source, group, options).finish().counts();
    group.forEach((name, n) => (counts[name] = totals[n]));
  }
  return counts;
}

/** Runs `body` a number of times, with two more instructions in each round and one in front. It uses R12. */
export function repeat(times, body) {
  return `movw r12, #${times}\n8:\n${body}\nsubs r12, r12, #1\nbne 8b\n`;
}

/** Runs `access`, which uses the address in R0, at `count` addresses. It uses R0 and R11. */
export function sweep(access, base, stride, count) {
  const start = `movw r0, #${base & 0xffff}\nmovt r0, #${base >>> 16}\nmovw r11, #${count}`;
  return `${start}\n9:\n${access}\nadd r0, r0, #${stride}\nsubs r11, r11, #1\nbne 9b\n`;
}
