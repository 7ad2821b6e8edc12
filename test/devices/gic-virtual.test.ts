import { describe, expect, test } from 'vitest';
import { Line } from '../../src/cpu/core.js';
import { isAsserted, linesOf } from '../support/devices.js';
import { GICC, gicBench, GICD, GICH } from '../support/gic.js';

const [EOI, PENDING, ACTIVE, GROUP1, HARDWARE] = [19, 28, 29, 30, 31].map((bit) => 2 ** bit);
const MAINTENANCE = 25;

function guestBench(control = 1) {
  const bench = gicBench();
  const [gich, gicv] = [bench.gich(), bench.gicv({ secure: false })];
  gich.write(GICH.HCR, 1);
  gicv.write(GICC.CTLR, control);
  gicv.write(GICC.PMR, 0xff);
  return { ...bench, gich, gicv };
}

describe('the virtual interface', () => {
  test('has the reset values of DDI 0438 table 8-12', () => {
    const { gich } = gicBench();
    const values = [GICH.VTR, GICH.VMCR, GICH.MISR, GICH.ELSR].map((offset) => gich().read(offset));
    expect(values).toEqual([0x90000003, 0x004c0000, 0, 0xf]);
  });

  test('takes List entries through their states in order of priority', () => {
    const { gich, gicv, cores } = guestBench();
    gich.write(GICH.LR, PENDING + (9 << 23) + 70);
    gich.write(GICH.LR + 4, PENDING + (2 << 23) + (3 << 10) + 5);
    expect(cores.map(linesOf)).toEqual([Line.VirtualIrq, 0]);
    expect([gicv.read(GICC.IAR), gicv.read(GICC.RPR), gich.read(GICH.APR)]).toEqual([0xc05, 0x10, 4]);
    expect([gich.read(GICH.LR + 4) & (PENDING | ACTIVE), linesOf(cores[0])]).toEqual([ACTIVE, 0]);
    gicv.write(GICC.EOIR, 0xc05);
    expect([gich.read(GICH.ELSR), gicv.read(GICC.IAR)]).toEqual([0b1110, 70]);
  });

  test('signals Group 0 as a virtual FIQ, and nothing while disabled', () => {
    const { gich, gicv, cores } = guestBench(0xb);
    gich.write(GICH.LR, PENDING + GROUP1 + (4 << 23) + 40);
    expect([linesOf(cores[0]), gicv.read(GICC.IAR)]).toEqual([Line.VirtualIrq, 1022]);
    gich.write(GICH.LR + 4, PENDING + 41);
    expect(linesOf(cores[0])).toBe(Line.VirtualFiq);
    gich.write(GICH.HCR, 0);
    expect([linesOf(cores[0]), gicv.read(GICC.IAR)]).toEqual([0, 1023]);
  });

  test("GICH_VMCR is the guest's state, and any core reaches it by the owner's address", () => {
    const { gicv, gichByCore } = gicBench();
    gichByCore().write(0x200 + GICH.VMCR, 0xa0b00219);
    const values = [GICC.CTLR, GICC.PMR, GICC.BPR, GICC.ABPR].map((offset) => gicv({ core: 1 }).read(offset));
    expect(values).toEqual([0x219, 0xa0, 5, 4]);
    expect([gicv().read(GICC.CTLR), gichByCore().read(0x600 + GICH.VTR)]).toEqual([0, 0]);
  });

  test("the guest's end of a hardware interrupt deactivates the physical one", () => {
    const { gich, gicv, gicd, gicc, raise } = guestBench();
    const hypervisor = gicc({ secure: false });
    hypervisor.write(GICC.CTLR, 0x201);
    raise(40, { group: 1 });
    hypervisor.write(GICC.EOIR, hypervisor.read(GICC.IAR));
    gich.write(GICH.LR, HARDWARE + PENDING + (40 << 10) + 99);
    expect([gicv.read(GICC.IAR), gicd().read(GICD.ISACTIVER + 4)]).toEqual([99, 0x100]);
    gicv.write(GICC.EOIR, 99);
    expect(gicd().read(GICD.ISACTIVER + 4)).toBe(0);
  });
});

describe('the maintenance interrupt', () => {
  test('follows the end of an entry that asks for it', () => {
    const { machine, gich, gicv } = guestBench();
    gich.write(GICH.LR + 8, PENDING + EOI + 40);
    expect(isAsserted(machine, MAINTENANCE)).toBe(false);
    gicv.write(GICC.EOIR, gicv.read(GICC.IAR));
    expect([GICH.MISR, GICH.EISR, GICH.ELSR].map((offset) => gich.read(offset))).toEqual([1, 0b0100, 0b1011]);
    expect(isAsserted(machine, MAINTENANCE)).toBe(true);
    gich.write(GICH.LR + 8, 0);
    expect(isAsserted(machine, MAINTENANCE)).toBe(false);
  });

  test('counts the ends of interrupts that are in no List register', () => {
    const { gich, gicv } = guestBench();
    gich.write(GICH.HCR, 0b101);
    gich.write(GICH.APR, 1);
    gicv.write(GICC.EOIR, 77);
    expect([gich.read(GICH.HCR) >>> 27, gich.read(GICH.MISR), gich.read(GICH.APR)]).toEqual([1, 0b100, 0]);
  });

  test("reports underflow, no pending entry and the guest's group enables", () => {
    const { gich, gicv } = guestBench();
    gich.write(GICH.HCR, 0xff);
    expect(gich.read(GICH.MISR)).toBe(0b1001_1010);
    gich.write(GICH.LR, PENDING + 40);
    gich.write(GICH.LR + 4, ACTIVE + 41);
    gicv.write(GICC.CTLR, 2);
    expect(gich.read(GICH.MISR)).toBe(0b0110_0000);
  });
});
