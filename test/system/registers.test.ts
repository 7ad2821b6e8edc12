import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { MODES } from '../../src/cpu/banked-registers.js';
import { Nsacr } from '../../src/cpu/control-bits.js';
import { SCR } from '../../src/cpu/cp15.js';
import { Mode } from '../../src/cpu/psr.js';
import { peekRegister, writeRegister } from '../../src/cpu/register-access.js';
import { findRegister, SYSTEM_REGISTERS } from '../../src/cpu/register-table.js';
import { parsePattern } from '../../src/isa/decoder.js';
import { SYSTEM_ENCODINGS } from '../../src/isa/system/table.js';
import { Machine } from '../../src/machine/machine.js';
import { ASSEMBLER, CODE, ENGINES, HOST } from '../support/cpu.js';
import { DATA, execute, prepare } from '../support/system.js';
import { describeWith, SILICON } from '../support/tools.js';

describe('the register table', () => {
  it('has unique names, and fields inside their registers', () => {
    expect(new Set(SYSTEM_REGISTERS.map(({ name }) => name)).size).toBe(SYSTEM_REGISTERS.length);
    const outside = SYSTEM_REGISTERS.filter(({ fields = {}, width }) =>
      Object.values(fields)
        .flat()
        .some((bit) => bit >= width),
    );
    expect(outside).toEqual([]);
  });
});

describeWith([SILICON], 'the register dump of a real chip', () => {
  /** Registers that the chip's program had written. Writing the same value must give the same value. */
  const WRITTEN = /^((S_)?(CSSELR|SCTLR|TTBR0(_64)?|VBAR)|ACTLR|CPACR|FPEXC|FPSCR)$/;
  /** Counts and scratch values, and the core registers, which are no rows. */
  const IGNORED = /^(([SN]_)?CNT|IL1DATA0|[RDS]\d|SP|LR|PC|CPSR|ELR)/;
  /** Bits in which that chip was built differently. */
  const CONFIGURATION = {
    MIDR: 0x1, // r2p1, where the manual describes r2p0
    VPIDR: 0x1,
    CTR: 0x7, // IMINLN was low
    L2CTLR: 0x800000, // It had an external GIC
  };

  it.each(['short', 'long'])('has the values of %s', (folder) => {
    const text = readFileSync(join(SILICON, folder, 'device1.ini'), 'utf8');
    const dump = [...text.matchAll(/^(\w+)(?:\(size:64\))?=(0x[0-9A-F]+)\r?$/gm)].filter(
      ([, name]) => name !== 'address' && !IGNORED.test(name),
    );
    const [core] = new Machine({ board: 'vexpress-a15', cores: 2, memory: 16 << 20 }).cores;
    const rowOf = (name) => findRegister(name.replace(/^[SN]_/, ''));
    for (const [, name, value] of dump)
      if (WRITTEN.test(name))
        writeRegister(core, rowOf(name), rowOf(name).width === 64 ? BigInt(value) : Number(value));
    const ours = dump.map(([, name]) => [
      name,
      BigInt(peekRegister(core, rowOf(name), !name.startsWith('N_'))) ^ BigInt(CONFIGURATION[name] ?? 0),
    ]);
    expect(ours.length).toBeGreaterThan(130);
    expect(Object.fromEntries(ours)).toEqual(Object.fromEntries(dump.map(([, name, value]) => [name, BigInt(value)])));
  });
});

describeWith([ASSEMBLER], 'system registers', () => {
  describe.each(ENGINES)('%s', (engine) => {
    const MODE_NAMES = ['usr', 'svc', 'mon', 'ns-mon', 'ns-usr', 'ns-svc', 'hyp'];

    it.each([
      ['mrc p15, 0, r0, c13, c0, 3', 'usr svc mon ns-mon ns-usr ns-svc hyp'],
      ['mcr p15, 0, r0, c7, c10, 5', 'usr svc mon ns-mon ns-usr ns-svc hyp'],
      ['mcr p15, 0, r0, c13, c0, 3', 'svc mon ns-mon ns-svc hyp'],
      ['mrc p15, 0, r0, c1, c1, 2', 'svc mon ns-mon ns-svc hyp'],
      ['vmrs r0, fpexc', 'svc mon ns-mon ns-svc hyp'],
      ['mcr p15, 0, r0, c1, c1, 2', 'svc mon ns-mon'],
      ['mrc p15, 0, r0, c1, c1, 0', 'svc mon ns-mon'],
      ['mcr p15, 0, r0, c7, c8, 4', 'svc mon ns-mon hyp'],
      ['mrc p15, 4, r0, c1, c1, 0', 'ns-mon hyp'],
      ['mrrc p15, 6, r0, r1, c2', 'ns-mon hyp'],
      ['mcr p15, 4, r0, c8, c7, 0', 'ns-mon hyp'],
      ['mcr p15, 0, r0, c0, c0, 0', ''],
      ['mrc p15, 0, r0, c8, c7, 0', ''],
      ['mrc p15, 0, r0, c4, c0, 0', ''],
    ])('allows %s only in: %s', (text, modes) => {
      expect(MODE_NAMES.filter((mode) => execute(engine, text, { mode }).vector === 'none').join(' ')).toBe(modes);
    });

    it('banks registers by SCR.NS', () => {
      const cpu = execute(engine, 'mcr p15, 0, r0, c13, c0, 4\n mcrr p15, 0, r0, r0, c2\n mrc p15, 0, r1, c2, c0, 0', {
        mode: 'ns-mon',
        r: { 0: -1 },
      });
      expect([cpu.register('TPIDRPRW', false), cpu.register('TPIDRPRW', true), cpu.r(1)]).toEqual([
        0xffffffff, 0, 0xffffffff,
      ]);
      expect([cpu.register('TTBR0_64', false), cpu.register('TTBR0_64', true)]).toEqual([0x00ff00ffffffffffn, 0n]);
    });

    it('gives a guest the virtual IDs', () => {
      const ids = (mode) => {
        const cpu = execute(engine, 'mrc p15, 0, r0, c0, c0, 4\n mrc p15, 0, r1, c0, c0, 5', {
          mode,
          registers: { VPIDR: 1, VMPIDR: 2 },
        });
        return [cpu.r(0), cpu.r(1)];
      };
      expect(['ns-svc', 'hyp', 'ns-mon'].map(ids)).toEqual([
        [1, 2],
        [0x412fc0f0, 0x80000000],
        [0x412fc0f0, 0x80000000],
      ]);
    });

    it.each([
      ['ACTLR', '0, r0, c1, c0, 1', 0, 0],
      ['ACTLR', '0, r0, c1, c0, 1', Nsacr.SMP, 0x40],
      ['CPACR', '0, r0, c1, c0, 2', Nsacr.NSASEDIS, 0x80000000],
      ['CPACR', '0, r0, c1, c0, 2', 0xc00, 0x80f00000],
      ['L2PFR', '1, r0, c15, c0, 3', -1, 0x9b0],
    ])('limits Non-secure writes of %s (%s) under NSACR %i', (name, operands, NSACR, value) => {
      const cpu = execute(engine, `mcr p15, ${operands}`, {
        mode: 'ns-svc',
        r: { 0: -1 },
        registers: { CPACR: 0, NSACR },
      });
      expect(cpu.register(name)).toBe(value);
    });

    it('makes Secure writes to the locked registers Undefined under CP15SDISABLE', () => {
      const refuses = (operands, mode, mnemonic = 'mcr') => {
        const cpu = prepare(engine, `${mnemonic} p15, 0, r0, ${operands}`, { mode });
        cpu.core.state.cp15SecureDisable = true;
        return cpu.run().mode === 'und';
      };
      for (const operands of [
        'c1, c0, 0',
        'c2, c0, 0',
        'c2, c0, 2',
        'c3, c0, 0',
        'c10, c2, 0',
        'c10, c2, 1',
        'c12, c0, 0',
      ]) {
        expect([refuses(operands, 'svc'), refuses(operands, 'ns-mon'), refuses(operands, 'svc', 'mrc')]).toEqual([
          true,
          false,
          false,
        ]);
      }
      expect([refuses('c12, c0, 1', 'ns-mon'), refuses('r0, c2', 'svc', 'mcrr'), refuses('c2, c0, 1', 'svc')]).toEqual([
        true,
        true,
        false,
      ]);
    });

    it.each([
      // Registers and mode; then whether VFP, Advanced SIMD and FPEXC can be used.
      [{ FPEXC: 0 }, 'svc', [false, false, true]],
      [{ CPACR: 0 }, 'svc', [false, false, false]],
      [{ CPACR: 0 }, 'hyp', [true, true, true]],
      [{ CPACR: 0x500000 }, 'usr', [false, false, false]],
      [{ CPACR: 0x80f00000 }, 'svc', [true, false, true]],
      [{ NSACR: 0 }, 'svc', [true, true, true]],
      [{ NSACR: 0 }, 'ns-svc', [false, false, false]],
      [{ NSACR: 0x8c00 }, 'ns-svc', [true, false, true]],
    ])('enables the extensions under %j in %s mode', (registers, mode, enabled) => {
      const texts = ['vmrs r0, fpscr', 'veor q0, q0, q0', 'vmrs r0, fpexc'];
      expect(texts.map((text) => execute(engine, text, { mode, registers }).vector === 'none')).toEqual(enabled);
    });

    it('moves FPSCR, and notices short vectors', () => {
      const cpu = execute(engine, 'vmsr fpscr, r0\n vmrs r1, fpscr\n vmrs APSR_nzcv, fpscr\n vadd.f32 s0, s0, s0', {
        r: { 0: -1 },
      });
      expect([cpu.r(1), cpu.spsr >>> 28, cpu.mode, cpu.link]).toEqual([0xfff7009f, 0xf, 'und', 16]);
    });

    it('checks the address of cache maintenance, which no watchpoint sees', () => {
      const source =
        'mcr p15, 0, r0, c7, c14, 1\n mcr p15, 0, r0, c7, c6, 1\n mcr p15, 0, r1, c7, c5, 7\n mcr p15, 0, r1, c7, c5, 1';
      const cpu = prepare(engine, source, { r: { 0: DATA + 1, 1: 0x123456 }, registers: { TTBR0: 0x20000, SCTLR: 3 } });
      cpu.setWords(0x20000, 0x8c0e, 0);
      const watchpoint = { address: DATA, length: 8, kind: 'access' };
      cpu.machine.stopPoints.addWatchpoint(watchpoint);
      cpu.run();
      cpu.machine.stopPoints.removeWatchpoint(watchpoint);
      expect([cpu.vector, cpu.link, cpu.register('DFSR'), cpu.register('DFAR')]).toEqual([
        'secure+0x10',
        20,
        0x2805,
        0x123456,
      ]);
    });
  });
});

describe('random system instructions', () => {
  const word = fc.integer();
  const accesses = SYSTEM_REGISTERS.flatMap(({ encodings = [] }) => encodings).map(
    ([coprocessor, opc1, crn, crm, opc2]) =>
      crm === undefined
        ? 0xec410000 | (coprocessor << 8) | (opc1 << 4) | crn
        : 0xee000010 | (opc1 << 21) | (crn << 16) | (coprocessor << 8) | (opc2 << 5) | crm,
  );
  const patterns = SYSTEM_ENCODINGS.filter(({ set }) => set === 'a32').map(parsePattern);
  const instruction = fc.oneof(
    fc
      .tuple(fc.constantFrom(...patterns), word)
      .map(([{ mask, value }, rest]) => value | (rest & ~mask & 0x0fffffff) | 0xe0000000),
    fc.tuple(fc.constantFrom(...accesses), fc.boolean()).map(([access, read]) => access | (+read << 20)),
  );

  it('never throw, and leave both engines in the same state', () => {
    const machines = ENGINES.map((engine) => new Machine({ board: 'bare', memory: 1 << 20, engine }));
    const step = fc.tuple(instruction, fc.constantFrom(...MODES), fc.boolean(), word);
    fc.assert(
      fc.property(fc.array(step, { minLength: 8, maxLength: 8 }), (steps) => {
        const states = machines.map((machine) => {
          const [core] = machine.cores;
          machine.reset('power-on');
          for (const [code, mode, nonSecure, operand] of steps) {
            machine.bus.write(CODE, 4, code, HOST);
            writeRegister(core, SCR, (core.get(SCR) & ~1) | +(nonSecure || mode === Mode.Hyp));
            core.cpsr = mode;
            core.words.fill(DATA, 1, 15)[0] = operand;
            core.state.activity = 'running';
            core.jump(CODE);
            machine.run({ instructions: 1, idleUntil: 0 });
          }
          const values = SYSTEM_REGISTERS.filter((row) => !row.operation).map((row) => peekRegister(core, row));
          return [core.cpsr, core.pc, ...core.words.slice(0, 15), ...values].join();
        });
        expect(states[1]).toBe(states[0]);
      }),
      { seed: 4, numRuns: 120 },
    );
  });
});
