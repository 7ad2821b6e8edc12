import { expect, it } from 'vitest';
import { Context, ContextBit } from '../../src/cpu/context.js';
import { Mode } from '../../src/cpu/psr.js';
import { parsePattern } from '../../src/isa/decoder.js';
import { ENCODINGS } from '../../src/isa/table.js';
import { translate } from '../../src/isa/translate.js';
import { EVENTS, findEvent } from '../../src/pmu/events.js';
import { COUNTER_NUMBERS } from '../../src/pmu/layout.js';
import { Instrumentation } from '../../src/pmu/totals.js';
import { assemble, ASSEMBLER, CODE, machineWith } from '../support/cpu.js';
import { Random } from '../support/random.js';
import { view } from '../support/system.js';
import { describeWith } from '../support/tools.js';
import { BUFFER, enableMmu, program } from './support.js';

/** Each core reads, writes, cleans and calls at random, in 2 MiB that all share. */
const RANDOM_WALK = `mrc p15, 0, r5, c0, c0, 5; add sp, sp, r5, lsl #8; movw r6, #25173; b 2f
  1: push {r4, lr}; dmb; pop {r4, pc}
  2: mla r5, r5, r6, r6; tst r5, #1 << 20; addeq r0, r1, r5, lsr #11; addne r0, r1, r5, lsr #18
  ldr r2, [r0]; tst r5, #3 << 16; streq r2, [r0]; tst r5, #1 << 19; blne 1b
  tst r5, #0x3f0000; mcreq p15, 0, r0, c7, c14, 1; tst r5, #0xff0000; mcreq p15, 0, r0, c8, c3, 1
  tst r5, #0x7f000; yieldeq; b 2b`;
const LENGTH = 9_000;
const GROUPS = Array.from({ length: Math.ceil(EVENTS.length / 6) }, (_, first) =>
  EVENTS.filter((_, index) => index % Math.ceil(EVENTS.length / 6) === first).map(({ name }) => name),
);

describeWith([ASSEMBLER], 'counts', () => {
  it.each(GROUPS.map((events) => [events]))('of %s depend on nothing but the guest', (events) => {
    const start = (engine) => {
      const t = view(machineWith(assemble(RANDOM_WALK), { engine, cores: 2, l2Size: 2 ** 19 }).cores[0]);
      for (const core of t.machine.cores) {
        core.state.activity = 'running';
        core.jump(CODE);
        core.words[1] = BUFFER;
        core.words[13] = 0x40000;
      }
      enableMmu(t);
      program(t, events);
      return t;
    };
    const counts = (t) => t.machine.cores.map((core) => COUNTER_NUMBERS.map((n) => core.pmu.counters.total(n)));
    const expected = counts(start('interpreter').run(LENGTH));

    const t = start('compiler').run(LENGTH / 2);
    const snapshot = t.machine.snapshots.save();
    expect(counts(t.run(LENGTH / 2))).toEqual(expected);

    // Again from the middle, in short runs, and with the code that compares after every instruction.
    t.machine.snapshots.restore(snapshot);
    for (const { pmu } of t.machine.cores) {
      pmu.exported.select(0, findEvent(events.at(-1)).bus);
      pmu.exported.enable();
    }
    for (let done = 0; done < LENGTH / 2; done += 75) t.run(75);
    expect(counts(t)).toEqual(expected);
  });
});

it('every row of the encoding tables can be instrumented', () => {
  const random = new Random(1);
  for (const encoding of ENCODINGS) {
    const { mask, value } = parsePattern(encoding);
    const bits =
      Mode.Supervisor | ContextBit.Secure | ContextBit.VfpEnabled | ContextBit.SimdEnabled | Instrumentation.All;
    for (const inItBlock of [false, true]) {
      const [thumb, size] = [encoding.set !== 'a32', encoding.set === 't16' ? 2 : 4];
      const context = new Context(
        bits | (encoding.thumbEE ? ContextBit.ThumbEE : 0),
        thumb,
        thumb && inItBlock ? 8 : 0,
      );
      const word = (value | (random.word() & ~mask)) & (size === 2 ? 0xffff : -1);
      expect(translate(word >>> 0, size, context).ir.nodes, encoding.name).not.toHaveLength(0);
    }
  }
});
