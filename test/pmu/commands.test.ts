import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { EVENTS } from '../../src/pmu/events.js';
import { runCli } from '../support/cli.js';
import { BINUTILS, debugAssembly } from '../support/served.js';
import { describeWith } from '../support/tools.js';
import { BUFFER, sweep } from './support.js';

const DEMO = 'examples/demo/demo.elf';

describeWith(BINUTILS, 'monitor pmu', () => {
  async function attach(options = {}) {
    const served = await debugAssembly(`${sweep('ldr r2, [r0]', BUFFER, 16, 400)}done: b done`, options);
    const { client, hex } = served;
    await client.request(`Z0,${hex.done},4`);
    return { ...served, show: async () => JSON.parse(await client.monitor('pmu show --json')).cores };
  }
  const totals = ({ counters }) => Object.fromEntries(counters.map(({ name, total }) => [name, total]));

  it('counts a useful six in the real counters, and derives figures', async () => {
    const { client, show } = await attach();
    expect(await client.monitor('pmu show')).toBe('Core 0: no counter is in use\n');
    await client.monitor('pmu start');
    await client.request('c');
    const [report] = await show();
    expect(totals(report)).toEqual({
      ...{ inst_retired: 1603, l1d_cache: 400, l1d_cache_refill: 100 },
      ...{ l2d_cache_refill: 101, br_pred: 400, br_mis_pred: 1 },
    });
    const cycles = 1603 + 101 * 170 + 15;
    expect(report.derived).toEqual({ ipc: 1603 / cycles, l1dMissRate: 0.25, branchMissRate: 1 / 400 });
    expect(await client.monitor('pmu show')).toMatch(/25\.00% +L1 data cache miss rate[^]*MMU off/);
    expect(await client.monitor('reg PMXEVCNTR0')).toContain('0x00000643');
  });

  it('takes names and numbers, stops, resets, and goes on past 32 bits', async () => {
    const { client, show } = await attach();
    await client.monitor('pmu start 8 0x04 MEM-ACCESS --strict');
    await client.monitor('reg PMXEVCNTR0 0xffffffff');
    await client.request('c');
    await client.monitor('pmu stop');
    await client.request('s');
    const [report] = await show();
    expect([report.counting, totals(report)]).toEqual([
      false,
      { inst_retired: 2 ** 32 + 1602, l1d_cache: 0, mem_access: 400 },
    ]);
    await client.monitor('pmu reset');
    expect(Object.values(totals((await show())[0]))).toEqual([0, 0, 0]);
  });

  it('programs every core, again after a reset, and notices when the guest takes over', async () => {
    const { client, show } = await attach({ cores: 2 });
    await client.monitor('pmu start instructions');
    await client.monitor('reset halt');
    await client.monitor('reg PMCR 0 --core 1');
    expect((await show()).map(({ counting, notes }) => [counting, notes.length])).toEqual([
      [true, 0],
      [false, 1],
    ]);
  });

  it('lists every event, and refuses what it cannot count', async () => {
    const { client, show } = await attach();
    expect(JSON.parse(await client.monitor('pmu list --json')).events).toHaveLength(67);
    expect(await client.monitor('pmu list')).toMatch(/^0x1a +memory_error +never /m);
    expect(await client.monitor('pmu start 0x06')).toMatch(/^error: .* no PMU event '0x06'/);
    expect(await client.monitor('pmu start 0 1 2 3 4 5 8')).toMatch(/^error: .* cannot count 7 events/);
    expect((await show())[0].counting).toBe(false);
  });
});

describe('a15dbg run --pmu', () => {
  it('prints the table to standard error, whether the events or the image come next', async () => {
    const plain = await runCli(['run', '--engine', 'interpreter', '--pmu', DEMO]);
    const compiled = await runCli(['run', '--engine', 'compiler', DEMO, '--pmu']);
    expect(compiled.stderr).toBe(plain.stderr);
    const chosen = await runCli(['run', '--pmu', 'inst_retired,0x70', '--l2-size', '2M', DEMO]);
    expect([chosen.stdout, chosen.status]).toEqual([plain.stdout, plain.status]);
    expect(plain.stderr).toMatch(/^Core 0: counting\n[^]*instructions per cycle/);
    expect(chosen.stderr).toMatch(/ld_spec +exact/);
    const instructions = ({ stderr }) => /(\d+) +0x08/.exec(stderr)[1];
    expect(instructions(chosen)).toBe(instructions(plain));
  });

  it.each([
    [['--pmu', 'refills'], "no PMU event 'refills'"],
    [['--l2-size', '3M'], 'the L2 cache is 512K, 1M, 2M or 4M'],
  ])('refuses %s', async (flags, message) => {
    const { status, stderr } = await runCli(['run', DEMO, ...flags]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

it('docs/pmu.md gives the fidelity of every event', () => {
  const rows = readFileSync('docs/pmu.md', 'utf8').matchAll(/^\| (0x\w\w) +\| `(\w+)` +\| (\w+)/gm);
  expect([...rows].map(([, number, name, fidelity]) => [Number(number), name, fidelity])).toEqual(
    EVENTS.map(({ number, name, fidelity }) => [number, name, fidelity]),
  );
});
