import { RemoteClient } from '../test/support/remote.js';
import { debugged, TO_THE_END } from './debugging.js';
import { A15DBG, build, RESULT, serving, symbolAddress } from './emulators.js';
import { now, race, run } from './processes.js';
import { megabytes, milliseconds, seconds, times } from './units.js';

/** From many branches to many accesses. */
const PROGRAMS = ['machines', 'strings', 'tables'];

const OBSERVERS = {
  trace: ['--trace'],
  'exact events': ['--pmu', 'inst_retired,ld_spec,st_spec,dp_spec,br_pred,vfp_spec'],
  'cache models': ['--pmu', 'l1d_cache,l1d_cache_refill,l1i_cache_refill,l2d_cache_refill,l1d_tlb_refill'],
};

const running = (elf, flags) => () => run([...A15DBG, 'run', elf, ...flags]);

const costs = Object.entries(OBSERVERS).map(([name, flags]) => ({
  name: `cost: ${name} (${PROGRAMS.join(', ')})`,
  async measure(runs) {
    const ratios = [];
    for (const elf of PROGRAMS.map((program) => build(program, '-mthumb'))) {
      const [plain, observed] = await race(runs, [running(elf, []), running(elf, flags)], RESULT);
      ratios.push(times(observed.seconds / plain.seconds));
    }
    return ['', '', `${ratios.join(', ')} plain running`];
  },
}));

const recording = {
  name: 'cost: recording',
  async measure(runs) {
    const scripts = [TO_THE_END, ['monitor record start', ...TO_THE_END]];
    const [plain, ours] = await race(
      runs,
      scripts.map((script) => debugged('a15dbg', build('debuggee'), script)),
      /^\$1.*/gm,
    );
    return ['', seconds(ours), `${times(ours.seconds / plain.seconds)} plain running`];
  },
};

/** The slowest of several steps back from the end of a run of several billion instructions. */
async function slowestReverseStep(port) {
  const client = await RemoteClient.connect(port);
  await client.monitor('record start');
  await client.ok(`Z0,${symbolAddress(build('debuggee'), 'finished')},2`);
  await client.resume();
  let slowest = 0;
  for (let step = 0; step < 20; step++) {
    const began = now();
    await client.resume('bs');
    slowest = Math.max(slowest, now() - began);
  }
  client.socket.destroy();
  return { seconds: slowest };
}

const reverseStep = {
  name: 'cost: a reverse step after billions of instructions, slowest of 20',
  async measure(runs) {
    const [ours] = await race(runs, [() => serving('a15dbg', build('debuggee'), slowestReverseStep)]);
    return ['', `${milliseconds(ours)}, ${megabytes(ours)}`, ''];
  },
};

function tenfold(name, program, small, large, flags = []) {
  return {
    name: `scale: ten times the ${name}`,
    async measure(runs) {
      const results = await race(
        runs,
        [small, large].map((size) => running(build(program, '-mthumb', ...size), flags)),
      );
      const [before, after] = results.map((result) => `${seconds(result)}, ${megabytes(result)}`);
      return ['', `${before} → ${after}`, `${times(results[1].seconds / results[0].seconds)} the time`];
    },
  };
}

/** large.c with 64 functions for each number. */
const functions = (count) => [`-DALL(F)=${Array.from({ length: count }, (_, n) => `TIMES64(F,${n + 10})`).join(' ')}`];

export const OBSERVING = [
  ...costs,
  recording,
  reverseStep,
  tenfold('code', 'large', functions(3), functions(30)),
  tenfold('run', 'machines', [], ['-DSCALE=10']),
  tenfold('trace', 'tables', [], ['-DSCALE=10'], ['--trace']),
];
