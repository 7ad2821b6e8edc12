import { describe, expect, test } from 'vitest';
import { Line } from '../../src/cpu/core.js';
import { boardMachine, linesOf, registersAt } from '../support/devices.js';
import { GICC, gicBench, GICD } from '../support/gic.js';

const NON_SECURE = { secure: false };

describe('the GIC after reset', () => {
  test('has the values of DDI 0438 tables 8-3 and 8-9', () => {
    const { gicd, gicc } = gicBench({ cores: 4, enabled: false });
    const distributor = { 0: 0, 4: 0xfc64, 8: 0x43b, 0x100: 0xffff, 0x104: 0, 0x800: 0x01010101, 0x820: 0 };
    const configuration = { 0xc00: 0xaaaaaaaa, 0xc04: 0x55540000, 0xc08: 0x55555555, 0xc28: 0 };
    const ids = { 0xfd0: 4, 0xfe0: 0x90, 0xfe4: 0xb4, 0xfe8: 0x2b, 0xff0: 0x0d, 0xffc: 0xb1 };
    for (const [offset, value] of Object.entries({ ...distributor, ...configuration, ...ids })) {
      expect(gicd().read(+offset), offset).toBe(value);
    }
    const { BPR, IAR, RPR, HPPIR, ABPR, AIAR, IIDR } = GICC;
    const values = [BPR, IAR, RPR, HPPIR, ABPR, AIAR, IIDR].map((offset) => gicc().read(offset));
    expect(values).toEqual([2, 1023, 0xff, 1023, 3, 1023, 0x2043b]);
    expect(gicc(NON_SECURE).read(BPR)).toBe(3);
  });

  test('with one core has no targets, and sends every SPI to it', () => {
    const { gicd, cores, raise } = gicBench({ cores: 1 });
    raise(40, { targets: 0 });
    expect([gicd().read(GICD.ITARGETSR), gicd().read(GICD.ITARGETSR + 40)]).toEqual([0, 0]);
    expect(linesOf(cores[0])).toBe(Line.Irq);
  });

  test('aborts halfword reads, and serves a master that is no core', () => {
    const { machine, gicd } = gicBench();
    expect(gicd().read(GICD.IPRIORITYR, 2)).toBeUndefined();
    expect(machine.bus.read(0x2c001800, 4, { secure: true, privileged: true })).toBe(0x01010101);
  });
});

describe('interrupt states', () => {
  test('a level-sensitive interrupt is pending while its input is high', () => {
    const { gic, gicd, gicc, cores, configure } = gicBench();
    configure(40);
    gic.setSpi(40, true);
    expect([gicc().peek(GICC.IAR), gicc().read(GICC.IAR), linesOf(cores[0])]).toEqual([40, 40, 0]);
    expect([gicd().read(GICD.ISPENDR + 4), gicd().read(GICD.ISACTIVER + 4)]).toEqual([0x100, 0x100]);
    gicc().write(GICC.EOIR, 40);
    expect(linesOf(cores[0])).toBe(Line.Irq);
    gic.setSpi(40, false);
    expect([linesOf(cores[0]), gicc().read(GICC.IAR)]).toEqual([0, 1023]);
  });

  test('an edge-triggered interrupt is latched once for each rising edge', () => {
    const { gic, gicd, gicc, configure } = gicBench();
    configure(33);
    gicd().write(GICD.ICFGR + 8, 0b1000);
    expect(gicd().read(GICD.ICFGR + 8)).toBe(0x5555555d);
    gic.setSpi(33, true);
    expect(gicc().read(GICC.IAR)).toBe(33);
    gicc().write(GICC.EOIR, 33);
    expect(gicc().read(GICC.IAR)).toBe(1023);
    for (const level of [false, true, false]) gic.setSpi(33, level);
    expect(gicc().read(GICC.IAR)).toBe(33);
  });

  test('an SPI with two targets goes to the core that asks first', () => {
    const { gicc, cores, raise } = gicBench();
    raise(50, { targets: 3 });
    expect(cores.map(linesOf)).toEqual([Line.Irq, Line.Irq]);
    expect([gicc({ core: 1 }).read(GICC.IAR), gicc().read(GICC.IAR)]).toEqual([50, 1023]);
    expect(cores.map(linesOf)).toEqual([0, 0]);
  });

  test('PPIs and their registers are banked', () => {
    const { gic, gicd, cores, configure } = gicBench();
    configure(27, { core: 1 });
    for (const cpu of [0, 1]) gic.setPpi(cpu, 27, true);
    expect(cores.map(linesOf)).toEqual([0, Line.Irq]);
    expect(gicd({ core: 1 }).read(GICD.PPISR)).toBe(1 << 11);
    gicd().write(GICD.ISENABLER, -1);
    gicd({ core: 1 }).write(GICD.ICENABLER, -1);
    expect([0, 1].map((core) => gicd({ core }).read(GICD.ISENABLER))).toEqual([0xfe00ffff, 0xffff]);
  });

  test('an SGI is pending once for each source', () => {
    const { gicd, gicc, cores } = gicBench({ cores: 4 });
    gicd({ core: 2 }).write(GICD.SGIR, 0x01000005);
    expect(cores.map(linesOf)).toEqual([1, 1, 0, 1]);
    gicd({ core: 3 }).write(GICD.SGIR, 0x00010005);
    gicd().write(GICD.SGIR, 0x02000005);
    expect(gicd().read(GICD.CPENDSGIR + 4)).toBe(0b1101 << 8);
    gicd().write(GICD.CPENDSGIR + 5, 1, 1);
    for (const expected of [0x805, 0xc05, 1023]) {
      expect(gicc().read(GICC.IAR)).toBe(expected);
      gicc().write(GICC.EOIR, expected);
    }
  });

  test('a snapshot brings back a pending interrupt', () => {
    const { machine, gicc, raise } = gicBench();
    raise(40);
    const saved = machine.snapshots.save();
    gicc().read(GICC.IAR);
    machine.snapshots.restore(saved);
    expect([gicc().read(GICC.RPR), gicc().read(GICC.IAR)]).toEqual([0xff, 40]);
  });
});

describe('priorities', () => {
  test('have five bits, and must be above the mask', () => {
    const { gicd, gicc, cores, raise } = gicBench();
    raise(40, { priority: 0x47 });
    expect([gicd().read(GICD.IPRIORITYR + 40, 1), gicc().read(GICC.PMR)]).toEqual([0x40, 0xf8]);
    gicc().write(GICC.PMR, 0x40);
    expect([linesOf(cores[0]), gicc().read(GICC.IAR), gicc().read(GICC.HPPIR)]).toEqual([0, 1023, 40]);
    gicc().write(GICC.PMR, 0x48);
    expect(linesOf(cores[0])).toBe(Line.Irq);
  });

  test('only a higher group priority preempts', () => {
    const { gicc, raise } = gicBench();
    gicc().write(GICC.BPR, 4);
    raise(40, { priority: 0x58 });
    expect([gicc().read(GICC.IAR), gicc().read(GICC.RPR)]).toEqual([40, 0x40]);
    raise(41, { priority: 0x40 });
    expect(gicc().read(GICC.IAR)).toBe(1023);
    raise(42, { priority: 0x38 });
    expect([gicc().read(GICC.IAR), gicc().read(GICC.APR)]).toEqual([42, 0x110]);
    gicc().write(GICC.EOIR, 42);
    expect(gicc().read(GICC.RPR)).toBe(0x40);
    gicc().write(GICC.EOIR, 40);
    expect(gicc().read(GICC.IAR)).toBe(41);
  });

  test('EOImode leaves deactivation to GICC_DIR', () => {
    const { gicd, gicc, raise } = gicBench();
    gicc().write(GICC.CTLR, 0x201);
    raise(40);
    gicc().write(GICC.EOIR, gicc().read(GICC.IAR));
    expect([gicc().read(GICC.RPR), gicd().read(GICD.ISACTIVER + 4)]).toEqual([0xff, 0x100]);
    gicc().write(GICC.DIR, 40);
    expect(gicd().read(GICD.ISACTIVER + 4)).toBe(0);
  });
});

describe('groups and security', () => {
  test('Group 0 is a FIQ under FIQEn, and hidden from Non-secure accesses', () => {
    const { gicd, gicc, cores, raise } = gicBench();
    gicc().write(GICC.CTLR, 0xb);
    raise(40);
    const [distributor, cpu] = [gicd(NON_SECURE), gicc(NON_SECURE)];
    for (const offset of [GICD.ICENABLER + 4, GICD.ICPENDR + 4, GICD.IGROUPR + 4]) distributor.write(offset, -1);
    distributor.write(GICD.CTLR, 0);
    cpu.write(GICC.CTLR, 0);
    expect([linesOf(cores[0]), gicd().read(GICD.CTLR), gicc().read(GICC.CTLR)]).toEqual([Line.Fiq, 1, 9]);
    expect([distributor.read(GICD.ISPENDR + 4), distributor.read(GICD.IPRIORITYR + 40)]).toEqual([0, 0]);
    expect([cpu.read(GICC.IAR), gicc().read(GICC.IAR)]).toEqual([1023, 40]);
    cpu.write(GICC.EOIR, 40);
    expect(gicc().read(GICC.RPR)).toBe(0x80);
  });

  test('a Secure read takes Group 1 only through the alias or with AckCtl', () => {
    const { gicc, raise } = gicBench();
    raise(40, { group: 1, priority: 0x90 });
    expect([gicc().read(GICC.IAR), gicc().read(GICC.AIAR)]).toEqual([1022, 40]);
    expect([gicc().read(GICC.NSAPR), gicc(NON_SECURE).read(GICC.APR)]).toEqual([1 << 18, 1 << 2]);
    expect(gicc(NON_SECURE).read(GICC.RPR)).toBe(0x20);
    gicc().write(GICC.AEOIR, 40);
    gicc().write(GICC.CTLR, 7);
    raise(40, { group: 1 });
    expect(gicc().read(GICC.IAR)).toBe(40);
  });

  test('Non-secure priorities are the lower half, shifted', () => {
    const { gicd, gicc, configure } = gicBench();
    configure(40, { group: 1 });
    gicd(NON_SECURE).write(GICD.IPRIORITYR + 40, 0x58, 1);
    expect([true, false].map((secure) => gicd({ secure }).read(GICD.IPRIORITYR + 40))).toEqual([0xa8, 0x50]);
    gicc(NON_SECURE).write(GICC.PMR, 0x20);
    expect(gicc().read(GICC.PMR)).toBe(0x90);
    gicc().write(GICC.PMR, 0x40);
    gicc(NON_SECURE).write(GICC.PMR, 0xff);
    expect([gicc().read(GICC.PMR), gicc(NON_SECURE).read(GICC.PMR)]).toEqual([0x40, 0]);
  });

  test.each([
    [true, 0, 0, true],
    [true, 0, 1, false],
    [true, 1, 1, true],
    [true, 1, 0, false],
    [false, 0, 0, false],
    [false, 0, 1, true],
  ])('an SGI from secure=%s with NSATT %i to Group %i is sent: %s', (secure, nsatt, group, sent) => {
    const { gicd, configure } = gicBench();
    configure(3, { group });
    gicd({ secure }).write(GICD.SGIR, 0x00010003 | (nsatt << 15));
    expect(gicd().read(GICD.ISPENDR)).toBe(sent ? 8 : 0);
  });

  test('on virt without Secure state, Non-secure software owns Group 0', () => {
    const machine = boardMachine('virt');
    const [gicd, gicc] = [0x08000000, 0x08010000].map((base) => registersAt(machine, base, NON_SECURE));
    gicd.write(GICD.CTLR, 1);
    gicc.write(GICC.CTLR, 9);
    gicc.write(GICC.PMR, 0xff);
    gicd.write(GICD.SGIR, 0x02000001);
    expect([gicd.read(GICD.TYPER), linesOf(machine.cores[0]), gicc.read(GICC.IAR)]).toEqual([7, Line.Fiq, 1]);
  });
});
