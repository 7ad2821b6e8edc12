import { arm, type Check, check, expectBits } from '../check.js';
import { HYP, Mode, MONITOR, NS_SVC, type Place, Psr, SECURE_SVC } from '../core-driver.js';
import * as A from '../instructions.js';
import { Dbg, Moe } from '../registers.js';
import { type Table, Vector } from '../scratch.js';
import { LOAD_ALIGNED } from './debug-state.js';

const { Undefined, Call, PrefetchAbort, DataAbort, HypTrap, Irq, Fiq } = Vector;

/** Each table has a byte of DBGVCR, with a bit for each word. */
const TABLES: Record<Table, { shift: number; place: Place; vectors: readonly Vector[] }> = {
  secure: { shift: 0, place: SECURE_SVC, vectors: [Undefined, Call, PrefetchAbort, DataAbort, Irq, Fiq] },
  monitor: { shift: 8, place: MONITOR, vectors: [Call, PrefetchAbort, DataAbort, Irq, Fiq] },
  hyp: { shift: 16, place: HYP, vectors: [Undefined, Call, PrefetchAbort, DataAbort, HypTrap, Irq, Fiq] },
  'non-secure': { shift: 24, place: NS_SVC, vectors: [Undefined, Call, PrefetchAbort, DataAbort, Irq, Fiq] },
};

/** All but the reset vector. */
const EVERY_CATCH = 0xdefedcde;

export const catchBit = (table: Table, vector: Vector): number => 1 << (TABLES[table].shift + vector / 4);

export const VECTOR_CATCH: readonly Check[] = [
  ...(Object.keys(TABLES) as Table[]).map((table) =>
    // The Cortex-A15 matches addresses (DBGDEVID0.VectorCatch), so a plain branch reaches a catch too.
    check(arm('C3.5'), `each bit for the ${table} vectors catches its own`, async ({ debug, programs, scratch }) => {
      const { place, vectors } = TABLES[table];
      await programs.load(A.bx(0));
      for (const vector of vectors) {
        const pc = scratch.vector(table, vector);
        const launch = { place, registers: [pc] };
        await debug.write(Dbg.VCR, catchBit(table, vector));
        await programs.expectRun('with its bit', { pc, halt: Moe.VectorCatch }, launch);
        await debug.write(Dbg.VCR, EVERY_CATCH & ~catchBit(table, vector));
        await programs.expectRun('with all other bits', { pc }, launch);
      }
    }),
  ),

  check(arm('C3.5'), 'the core halts after the exception has been entered', async ({ debug, programs, scratch }) => {
    const cases = [
      [A.UDF, SECURE_SVC, 'secure', Undefined, Mode.Undefined],
      [LOAD_ALIGNED, NS_SVC, 'non-secure', DataAbort, Mode.Abort],
      [A.SVC, NS_SVC, 'non-secure', Call, Mode.Supervisor],
      [A.SMC, NS_SVC, 'monitor', Call, Mode.Monitor],
      [A.HVC, NS_SVC, 'hyp', HypTrap, Mode.Hyp],
      [A.HVC, HYP, 'hyp', Call, Mode.Hyp],
    ] as const;
    await debug.write(Dbg.VCR, EVERY_CATCH);
    for (const [instruction, place, table, vector, mode] of cases) {
      await programs.load(instruction);
      const outcome = { ...programs.takes(table, vector), halt: Moe.VectorCatch };
      const { cpsr } = await programs.expectRun(place.name, outcome, { place, registers: [scratch.data + 1] });
      expectBits('the CPSR', cpsr, Psr.M, mode);
    }
  }),

  check(arm('C3.5'), "a catch holds only in its table's security state", async ({ debug, programs, scratch }) => {
    await programs.load(A.bx(0));
    await debug.write(Dbg.VCR, EVERY_CATCH);
    for (const [table, place] of [
      ['secure', NS_SVC],
      ['non-secure', SECURE_SVC],
      ['hyp', SECURE_SVC],
    ] as const) {
      const pc = scratch.vector(table, Call);
      await programs.expectRun(place.name, { pc }, { place, registers: [pc] });
    }
  }),

  check(arm('C3.5'), 'a catch follows VBAR', async (target) => {
    const { debug, programs, scratch } = target;
    await programs.load(A.mcr(A.VBAR, 0), A.ISB, A.UDF);
    await target.configure(A.VBAR, scratch.vector('secure'));
    await debug.write(Dbg.VCR, catchBit('secure', Undefined));
    const outcome = { ...programs.takes('hyp', Undefined), halt: Moe.VectorCatch };
    await programs.expectRun('with the table moved', outcome, { registers: [scratch.vector('hyp')] });
  }),
];
