import { spawnSync } from 'node:child_process';
import { beforeAll, describe, expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { ENGINES } from '../support/cpu.js';
import { buildGuest, describeWith, GCC, QEMU } from '../support/tools.js';
import { parseTraps, SWEEP_FLAGS } from './trap-sweep.js';
import { compareProbes, DIFFERENCES, faultOf, parseProbes } from './translation-differences.js';

const FLAGS = [
  '-marm',
  '-mgeneral-regs-only',
  '-O1',
  '-Wall',
  '-Werror',
  '-nostdlib',
  '-ffreestanding',
  '-Wl,-Ttext=0x40100000',
];
const ROUNDS = Number(process.env.A15DBG_TABLE_ROUNDS ?? 1500);
const SEED = Number(process.env.A15DBG_TABLE_SEED ?? 1);

function build(sources, flags = []) {
  return buildGuest(
    ['start.S', ...sources].map((source) => `test/guests/system/${source}`),
    [...FLAGS, ...flags],
  );
}

async function runHere(elf, engine) {
  const { status, stdout, stderr } = await runCli(
    ['run', '--board', 'virt', '--secure', '--hyp', '--engine', engine, elf],
    { timeout: 110_000 },
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}

/** QEMU prints semihosting output on standard error. Counting instructions keeps its timers independent of the host. */
function runOnQemu(elf) {
  const board =
    '-M virt,secure=on,virtualization=on -cpu cortex-a15 -m 1G -icount 0 -display none -nodefaults -semihosting';
  const { status, stderr } = spawnSync(QEMU, [...board.split(' '), '-kernel', elf], {
    encoding: 'utf8',
    timeout: 110_000,
    maxBuffer: 1 << 28,
  });
  expect(status, stderr.slice(-500)).toBe(0);
  return stderr;
}

const TRANSCRIPTS = {
  'monitor.c': `
normal: received 00000029
normal: reading SCR enters mode 0000001b
normal: writing NSACR enters mode 0000001b
normal: reading Secure RAM enters mode 00000017
normal: DFSR 00000008
normal: DFAR 0e000000
normal: CPACR.cp10 and cp11 while NSACR denies 00000000
secure: received 0000002a
secure: TPIDRPRW 11111111
secure: DFSR 00000000
secure: Secure RAM 005ec2e7
normal: received 0000002b
normal: CPACR.cp10 and cp11 once NSACR allows 0000000f
normal: TPIDRPRW 22222222
secure: received 00000f19
secure: interrupt 0000001d
normal: resumed with CPSR 000001d3
secure: received 00000d0e
`,
  'hypervisor.c': `
guest: MIDR 410fc075
hyp: fault status 00000047
hyp: HDFAR 08020008
hyp: HPFAR 00080200
guest: lazy page 00001a27
guest: shared page 00000064
hyp: fault status 0000004f
hyp: HDFAR 08021000
guest: shared page 00000065
hyp: device access 93450047
hyp: device access 93250007
guest: device ffffffbe
hyp: trap 07e00000
hyp: interrupt 0000001b
guest: interrupt 0000002a
hyp: trap 4a001234
hyp: list register 0 is empty 00000001
hyp: lazy page 00001a27
hyp: original page 00000064
`,
};

describeWith([GCC, QEMU], 'bare-metal guests', () => {
  describe.each(Object.keys(TRANSCRIPTS))('%s', (source) => {
    const expected = TRANSCRIPTS[source].trimStart();
    let elf;
    beforeAll(() => void (elf = build([source])));
    it.each(ENGINES)('runs on the %s', async (engine) => expect(await runHere(elf, engine)).toBe(expected));
    it('prints the same on QEMU', () => expect(runOnQemu(elf)).toBe(expected));
  });

  it("gives QEMU's HSR for every register and instruction that QEMU traps", { timeout: 120_000 }, async () => {
    const elf = build(['traps.c'], SWEEP_FLAGS);
    const [ours, qemu] = [await runHere(elf, 'auto'), runOnQemu(elf)].map(parseTraps);
    // From PL0, QEMU 7.2 guards the count with the timer's bit of CNTHCTL.
    qemu.set('CNTHCTL.PL1PCTEN PL0 read CNTPCT', qemu.get('CNTHCTL.PL1PCEN PL0 read CNTPCT'));
    qemu.delete('CNTHCTL.PL1PCEN PL0 read CNTPCT');
    expect(qemu.size).toBeGreaterThan(400);
    expect(Object.fromEntries(ours)).toMatchObject(Object.fromEntries(qemu));
  });

  describe('random page tables', { timeout: 120_000 }, () => {
    let elf;
    let reference;
    beforeAll(() => {
      elf = build(['page-tables.c', 'probe.S'], [`-DSEED=${SEED}`, `-DROUNDS=${ROUNDS}`]);
      reference = parseProbes(runOnQemu(elf));
    }, 120_000);

    it.each(ENGINES)("give QEMU's results and fault registers on the %s", async (engine) => {
      const probes = parseProbes(await runHere(elf, engine));
      expect(probes.length).toBe(reference.length);
      const results = probes.map((ours, index) => ({
        ours,
        qemu: reference[index],
        ...compareProbes(ours, reference[index]),
      }));
      expect(results.filter(({ unexplained }) => unexplained.length > 0).slice(0, 3)).toEqual([]);
      expect(new Set(results.flatMap(({ excuses }) => excuses))).toEqual(new Set(Object.keys(DIFFERENCES)));

      const exact = results.filter(({ excuses }) => excuses.length === 0);
      expect(exact.length).toBeGreaterThan(0.75 * results.length);
      const stage2 = ['translation', 'access flag', 'permission', 'on walk'].map((kind) => `stage 2 ${kind}`);
      const kinds = ['none', 'translation', 'access flag', 'domain', 'permission', ...stage2];
      expect(new Set(exact.map(({ ours }) => faultOf(ours)))).toEqual(new Set(kinds));
    });
  });
});
