import { describe, expect, it } from 'vitest';
import { Mode } from '../../src/cpu/psr.js';
import { powerOff, powerOn } from '../../src/cpu/reset.js';
import { Dbg, Dscr, LOCK_KEY, Management, Moe, Prcr, Prsr } from '../../src/debug/layout.js';
import { ENGINES } from '../support/cpu.js';
import { CODE, Debugger, debuggerOn, SPIN } from '../support/debug.js';

const DEBUG = 0x10000;

function cp14(read, crn, crm, opc2, rt = 0) {
  return (0xee000e10 | (+read << 20) | (crn << 16) | (rt << 12) | (opc2 << 5) | crm) >>> 0;
}

describe('the debug APB', () => {
  it('identifies the debug unit as the manual does', () => {
    const d = debuggerOn();
    const offsets = [0x000, 0xfc8, 0xfcc, 0xfd0, 0xfe0, 0xfe4, 0xfe8, 0xfec, 0xff0, 0xff4, 0xff8, 0xffc, 0xfb8];
    expect(offsets.map((offset) => d.read(offset))).toEqual([
      0x3515f020, 0x01110f13, 0x15, 4, 0x0f, 0xbc, 0x2b, 0, 0x0d, 0x90, 5, 0xb1, 0xff,
    ]);
    expect([0xd00, 0xd10, 0xd24, 0xd28].map((offset) => d.read(offset))).toEqual([
      0x412fc0f0, 0x412fc0f0, 0x00011011, 0x02010555,
    ]);
  });

  it('lists in the ROM table the components that are present', () => {
    const { apb } = debuggerOn([SPIN], { cores: 2 }).machine.debug;
    const entries = Array.from({ length: 16 }, (_, n) => apb.read(4 * n));
    expect(entries).toEqual(expect.arrayContaining([0x10003, 0x12003, 0x14002, 0x18003, 0x19003, 0x1a002]));
    expect([0xfe0, 0xfe4, 0xff4].map(apb.read)).toEqual([0xaf, 0xb4, 0x10]);
    expect([apb.read(0x14000), apb.read(0x40000), apb.read(0x10001)]).toEqual([0, undefined, undefined]);
  });

  it('keeps only the implemented bits of the comparators', () => {
    const d = debuggerOn().enable(0);
    const offsets = [0x100, 0x110, 0x140, 0x154, 0x180, 0x1cc, 0x250, 0x240, 0x118, 0x01c];
    for (const offset of offsets) d.write(offset, -1);
    expect(offsets.map((offset) => d.read(offset))).toEqual([
      0xfffffffc, 0xffffffff, 0x005fe1e7, 0x00ffe1e7, 0xfffffffc, 0x1f1fffff, 0xff, 0, 0, 0xdefedcdf,
    ]);
  });

  it('sets and clears claim tags', () => {
    const d = debuggerOn().enable(0);
    d.write(Management.CLAIMSET, 0x185);
    d.write(Management.CLAIMCLR, 4);
    expect([d.read(Management.CLAIMSET), d.read(Management.CLAIMCLR)]).toEqual([0xff, 0x81]);
  });

  it('refuses the external debugger, and not software, under the OS Lock', () => {
    const d = debuggerOn();
    expect([d.read(Dbg.OSLSR), d.read(Dbg.DSCR), d.write(Dbg.BVR, 4)]).toEqual([0xa, undefined, false]);
    expect(d.machine.debug.systemPort.read(DEBUG + Dbg.BVR)).toBe(0);
    d.write(Dbg.OSLAR, 0);
    expect([d.read(Dbg.OSLSR), d.write(Dbg.BVR, 4)]).toEqual([8, true]);
  });

  it('applies the software lock and DBGSWENABLE to the memory-mapped view only', () => {
    const d = debuggerOn().enable(0);
    const { read, write } = d.machine.debug.systemPort;
    d.write(Management.LAR, LOCK_KEY);
    write(DEBUG + Dbg.BVR, 4);
    read(DEBUG + Dbg.PRSR);
    expect([read(DEBUG + Management.LSR), d.read(Management.LSR), d.read(Dbg.BVR)]).toEqual([3, 0, 0]);
    expect(d.read(Dbg.PRSR) & Prsr.SPD).toBe(Prsr.SPD);
    write(DEBUG + Management.LAR, LOCK_KEY);
    write(DEBUG + Dbg.BVR, 4);
    expect([read(DEBUG + Management.LSR), d.read(Dbg.BVR)]).toEqual([1, 4]);
    d.core.debug.authentication.set('DBGSWENABLE', false);
    expect([read(DEBUG + Dbg.BVR), d.read(Dbg.BVR)]).toEqual([undefined, 4]);
  });

  it('samples the PC, the context ID and the VMID where that is permitted', () => {
    const d = debuggerOn().enable(0);
    d.setRegister('CONTEXTIDR', 0x1234, false);
    d.setRegister('VTTBR', 7n << 48n);
    d.core.debug.authentication.set('SPIDEN', false);
    d.core.debug.authentication.set('SPNIDEN', false);
    expect([d.read(Dbg.PCSR), d.read(Management.AUTHSTATUS)]).toEqual([0xffffffff, 0xaf]);
    d.enter(Mode.User, false);
    expect([Dbg.ITR, Dbg.CIDSR, Dbg.VIDSR].map((offset) => d.read(offset))).toEqual([CODE + 8, 0x1234, 0x80000007]);
    expect(d.halt().read(Dbg.PCSR)).toBe(0xffffffff);
  });
});

describe('power and reset', () => {
  it('keeps the comparators through a warm reset, and holds the core there on request', () => {
    const d = debuggerOn().enable();
    d.write(Dbg.BVR, 0x44);
    d.read(Dbg.PRSR);
    d.write(Dbg.PRCR, Prcr.CWRR | Prcr.HCWR);
    expect(d.run().instructions).toBe(0);
    expect(d.halt().read(Dbg.PRSR)).toBe(Prsr.PU | Prsr.R | Prsr.SR);
    d.write(Dbg.PRCR, 0);
    expect([d.halted, d.core.pc, d.read(Dbg.BVR)]).toEqual([true, 0, 0x44]);
    expect([d.read(Dbg.PRSR), d.read(Dbg.PRSR)]).toEqual([0x19, 0x11]);
  });

  it('loses the core domain in a power-down, and catches the unlock that follows', () => {
    const d = debuggerOn().enable();
    d.write(Dbg.BVR, 0x44);
    d.write(Dbg.ECR, 1);
    powerOff(d.core);
    expect([d.read(Dbg.PRSR), d.read(Dbg.BVR), d.write(Dbg.OSLAR, 0)]).toEqual([Prsr.SPD, undefined, false]);
    expect(d.read(Dbg.DIDR)).toBe(0x3515f020);
    powerOn(d.core);
    expect(d.read(Dbg.PRSR)).toBe(Prsr.PU | Prsr.SPD | Prsr.SR | Prsr.OSLK);
    d.write(Dbg.OSLAR, 0);
    expect([d.read(Dbg.BVR), d.halted, d.moe]).toEqual([0, true, Moe.OsUnlockCatch]);
  });

  it('only emulates a power-down while the debugger asks for power', () => {
    const d = debuggerOn().enable();
    d.write(Dbg.BVR, 0x44);
    d.write(Dbg.PRCR, Prcr.CORENPDRQ);
    powerOff(d.core);
    powerOn(d.core);
    expect(d.read(Dbg.BVR)).toBe(0x44);
  });

  it('powers up a core that is off, without starting it', () => {
    const d = new Debugger(debuggerOn([SPIN], { cores: 2 }).machine, 1);
    powerOff(d.core);
    d.write(Dbg.PRCR, Prcr.COREPURQ);
    expect([d.read(Dbg.PRCR), d.read(Dbg.OSLSR), d.core.state.activity]).toEqual([9, 0xa, 'off']);
  });

  it('acts as if powered down under the OS Double Lock', () => {
    const d = debuggerOn().enable();
    d.setRegister('DBGOSDLR', 1);
    expect([d.read(Dbg.BVR), d.read(Dbg.PRSR) & Prsr.DLK, d.halt().halted]).toEqual([undefined, Prsr.DLK, false]);
    d.write(Dbg.EACR, 2);
    expect(d.read(Dbg.BVR)).toBe(0);
    d.setRegister('DBGOSDLR', 0);
    expect(d.halted).toBe(true);
  });

  it('resets each domain by its own signal', () => {
    const d = debuggerOn().enable();
    d.write(Dbg.BVR, 0x44);
    d.write(Dbg.ECR, 1);
    d.machine.debug.reset();
    expect([d.read(Dbg.ECR), d.read(Dbg.BVR)]).toEqual([0, 0x44]);
    d.machine.debug.resetCoreLogic(d.core);
    expect([d.read(Dbg.OSLSR), d.register('DBGBVR0'), d.core.pc]).toEqual([0xa, 0, CODE]);
  });
});

describe.each(ENGINES)('CP14 on the %s', (engine) => {
  function outcome(word, prepare) {
    const d = debuggerOn([word, SPIN], { engine }).enable(0);
    prepare(d);
    d.run(10);
    if (d.core.pc === CODE + 4) return 'allowed';
    return d.core.mode === Mode.Hyp ? `trapped ${d.register('HSR') >>> 26}` : 'undefined';
  }
  const [didr, bvr, drar, oslsr] = [
    [0, 0, 0],
    [0, 0, 4],
    [1, 0, 0],
    [1, 1, 4],
  ].map((operands) => cp14(true, ...operands));
  const outcomes = (prepare) => [didr, bvr, drar, oslsr].map((word) => outcome(word, prepare)).join();

  it('follows privilege, UDCCdis and DBGSWENABLE', () => {
    expect(outcomes((d) => d.enter(Mode.User))).toBe('allowed,undefined,allowed,undefined');
    expect(outcomes((d) => d.enable(Dscr.UDCCdis).enter(Mode.User))).toBe('undefined,undefined,undefined,undefined');
    expect(outcomes((d) => d.core.debug.authentication.set('DBGSWENABLE', false))).toBe(
      'allowed,undefined,allowed,allowed',
    );
  });

  it.each([
    [9, 'trapped 5,trapped 5,allowed,allowed'],
    [10, 'allowed,allowed,allowed,trapped 5'],
    [11, 'allowed,allowed,trapped 5,allowed'],
  ])('traps by HDCR bit %i', (bit, expected) => {
    const trapping = (d) => {
      d.setRegister('HDCR', 1 << bit);
      d.enter(Mode.Supervisor, false);
    };
    expect(outcomes(trapping)).toBe(expected);
  });

  it('leads a guest through DBGDRAR and DBGDSAR to its own registers', () => {
    const [mrrcDrar, addR0R1, ldrR2] = [0xec554e01, 0xe0800001, 0xe5102006];
    const d = debuggerOn([drar, cp14(true, 2, 0, 0, 1), mrrcDrar, addR0R1, ldrR2, SPIN], { engine });
    d.run(10);
    expect([d.core.words[2], d.core.words[4] >>> 0, d.core.words[5]]).toEqual([
      0x3515f020,
      d.machine.board.debugBase + 3,
      0,
    ]);
  });

  it('saves and restores the DCC under the OS Lock', () => {
    const views = (read) => [cp14(read, 0, 0, 2, 4), cp14(read, 0, 2, 2, 5)];
    const d = debuggerOn([cp14(false, 1, 0, 4), ...views(true), SPIN, ...views(false), cp14(false, 1, 0, 4), SPIN], {
      engine,
    }).enable(Dscr.MDBGen);
    d.write(Dbg.DTRRX, 0xfeed);
    d.core.words[0] = LOCK_KEY;
    d.run(10);
    const saved = d.core.words.slice(4, 6);
    powerOff(d.core);
    powerOn(d.core);
    d.core.words.set(saved, 4);
    d.core.jump(CODE + 16);
    d.run(10);
    expect(d.status & (Dscr.RXfull | Dscr.MDBGen)).toBe(Dscr.RXfull | Dscr.MDBGen);
    expect(d.read(Dbg.DTRRX)).toBe(0xfeed);
  });
});
