import { describe, expect, it } from 'vitest';
import { Mode, Psr } from '../../src/cpu/psr.js';
import { DccMode, Dbg, Drcr, Dscr, LOCK_KEY, Management } from '../../src/debug/layout.js';
import { Line } from '../../src/cpu/lines.js';
import { ENGINES } from '../support/cpu.js';
import { CODE, DATA, Debugger, debuggerOn, SPIN } from '../support/debug.js';

const MOV_R0_PC = 0xe1a0000f;
const MOV_PC_R0 = 0xe1a0f000;
const BX_R0 = 0xe12fff10;
const MRS_R0 = 0xe10f0000;
const MSR_R0 = 0xe12ff000;
const LDR_R1 = 0xe5901000;
const LDC_NEXT = 0xecb05e01;
const STC_NEXT = 0xeca05e01;
const SEND_R1 = 0xee001e15;
const RECEIVE_R1 = 0xee101e15;
const WFI = 0xe320f003;
const NOWHERE = 0xd0000000;
const inMode = (mode) => Dscr.HDBGen | Dscr.ITRen | (mode << Dscr.ExtDCCmodeShift);

describe.each(ENGINES)('on the %s', (engine) => {
  const halted = (program = [SPIN], options = {}) =>
    debuggerOn(program, { engine, ...options })
      .enable()
      .halt();

  describe('Debug state', () => {
    it('stops the core, and shows it in DBGDSCR', () => {
      const d = halted();
      d.write(Dbg.DRCR, Drcr.CSPA);
      expect([d.run().instructions, d.status]).toEqual([0, 0x01086003]);
      d.restart().run(5);
      expect(d.status).toBe(0x03006002);
    });

    it.each([
      [false, 8],
      [true, 4],
    ])('reads the PC with its offset (Thumb: %s), and takes no time', (thumb, offset) => {
      const d = halted([SPIN], { thumb });
      d.execute(MOV_R0_PC);
      expect([d.readCoreRegister(0), d.core.pc, d.core.thumb]).toEqual([CODE + offset, CODE, thumb]);
      d.execute(MRS_R0);
      expect([(d.readCoreRegister(0) & Psr.T) !== 0, d.machine.clock.now]).toEqual([thumb, 0]);
    });

    it('restarts where the debugger has put the PC', () => {
      const d = halted([SPIN, 0xe7fe2107]);
      d.writeCoreRegister(0, CODE + 5);
      d.execute(BX_R0, MOV_PC_R0);
      d.restart().run(10);
      expect([d.core.words[1], d.core.pc, d.core.thumb]).toEqual([7, CODE + 6, true]);
    });

    it('gives User mode the rights of a debugger', () => {
      const d = halted();
      d.enter(Mode.User);
      d.execute(0xee100f10);
      expect(d.readCoreRegister(0)).toBe(0x412fc0f0);
      d.writeCoreRegister(0, Mode.Irq);
      d.execute(MSR_R0);
      expect(d.core.mode).toBe(Mode.Irq);
    });

    it("keeps the DCC open in a hypervisor's guest", () => {
      const d = halted();
      d.setRegister('HDCR', 0xf00);
      d.enter(Mode.Supervisor, false);
      d.writeCoreRegister(3, 0x1234);
      expect([d.readCoreRegister(3), d.status & Dscr.Sticky]).toEqual([0x1234, 0]);
    });

    it('records exceptions in sticky bits, and issues nothing after an abort', () => {
      const d = halted();
      expect(d.execute(0xe7f000f0) & Dscr.Sticky).toBe(Dscr.UND_l);
      d.writeCoreRegister(0, NOWHERE);
      expect(d.execute(LDR_R1, MOV_R0_PC) & Dscr.Sticky).toBe(Dscr.UND_l | Dscr.SDABORT_l);
      expect([d.core.words[0] >>> 0, d.register('DFAR'), d.core.mode, d.core.pc]).toEqual([
        NOWHERE,
        NOWHERE,
        Mode.Supervisor,
        CODE,
      ]);
      d.write(Dbg.DRCR, Drcr.CSE);
      expect(d.status & Dscr.Sticky).toBe(0);
    });

    it('ignores DBGITR without ITRen, and watchpoints on its own accesses', () => {
      const d = halted().enable(Dscr.HDBGen);
      d.execute(MOV_R0_PC);
      expect(d.core.words[0]).toBe(0);
      d.enable().watchpoint(0, 0, 0x1ff);
      d.execute(LDR_R1);
      expect(d.readCoreRegister(1)).toBe(SPIN);
    });

    it('ends WFI only if the debugger issues an instruction', () => {
      const d = halted([WFI, SPIN]).restart();
      d.run();
      expect(d.halt().restart().run().instructions).toBe(0);
      d.halt().execute(MOV_R0_PC);
      expect(d.restart().run(5).instructions).toBe(5);
    });

    it('holds interrupts back with INTdis', () => {
      const d = halted().enable(Dscr.HDBGen | Dscr.INTdis);
      d.core.cpsr &= ~Psr.I;
      d.core.setLine(Line.Irq, true);
      d.restart().run(10);
      expect(d.core.mode).toBe(Mode.Supervisor);
      d.enable().run(10);
      expect(d.core.mode).toBe(Mode.Irq);
    });
  });

  describe('the DCC', () => {
    it('moves a word in Non-blocking mode only after its flag has been latched', () => {
      const d = halted([RECEIVE_R1, SEND_R1, SPIN]);
      d.write(Dbg.DTRRX, 1);
      d.write(Dbg.DTRRX, 2);
      d.restart().run(10);
      d.write(Dbg.DTRRX, 3);
      d.read(Dbg.DTRTX);
      expect(d.status & (Dscr.TXfull | Dscr.TXfull_l | Dscr.RXfull)).toBe(Dscr.TXfull | Dscr.TXfull_l);
      expect([d.read(Dbg.DTRTX), d.status & Dscr.TXfull]).toEqual([1, 0]);
    });

    it('lets a guest poll the flags through APSR', () => {
      const d = halted([0xee10fe11, 0x1afffffd, RECEIVE_R1, SPIN]).restart();
      d.run(100);
      d.core.debug.dcc.enqueue([0x41, 0x42]);
      d.run(100);
      expect([d.core.words[1], d.register('DBGDTRRXint'), d.status & Dscr.RXfull]).toEqual([0x41, 0x42, Dscr.RXfull]);
    });

    it('stalls the debugger in Stall mode', () => {
      const d = halted([SEND_R1, SPIN]).enable(inMode(DccMode.Stall));
      d.core.words[1] = 9;
      expect([d.read(Dbg.DTRTX), d.write(Dbg.DTRRX, 1), d.write(Dbg.DTRRX, 2)]).toEqual([undefined, true, false]);
      d.restart().run(10);
      expect(d.read(Dbg.DTRTX)).toBe(9);
    });

    it('stalls another core that reads it through memory', () => {
      const d = halted([SEND_R1, SPIN, LDR_R1, SPIN], { cores: 2 }).enable(inMode(DccMode.Stall));
      const reader = new Debugger(d.machine, 1);
      d.machine.debug.systemPort.write(0x10000 + Management.LAR, LOCK_KEY);
      reader.core.words[0] = d.machine.board.debugBase + 0x10000 + Dbg.DTRTX;
      reader.core.jump(CODE + 8);
      d.run(100);
      expect(reader.core.pc).toBe(CODE + 8);
      d.core.words[1] = 9;
      d.restart().run(50_000);
      expect([reader.core.pc, reader.core.words[1]]).toEqual([CODE + 12, 9]);
    });

    it('moves blocks in Fast mode', () => {
      const d = halted();
      d.writeCoreRegister(0, DATA);
      d.enable(inMode(DccMode.Fast)).write(Dbg.ITR, STC_NEXT);
      for (const word of [11, 22, 33]) d.write(Dbg.DTRRX, word);
      d.enable().writeCoreRegister(0, DATA);
      d.execute(LDC_NEXT);
      d.enable(inMode(DccMode.Fast)).write(Dbg.ITR, LDC_NEXT);
      expect([0, 1, 2].map(() => d.read(Dbg.DTRTX))).toEqual([11, 22, 33]);
    });

    it('runs a block to its end after an abort, with the first address kept', () => {
      const d = halted();
      d.writeCoreRegister(0, NOWHERE);
      d.enable(inMode(DccMode.Fast)).write(Dbg.ITR, STC_NEXT);
      expect([1, 2, 3].map((word) => d.write(Dbg.DTRRX, word))).toEqual([true, true, true]);
      expect([d.status & Dscr.Sticky, d.register('DFAR'), d.core.words[0] >>> 0]).toEqual([
        Dscr.SDABORT_l,
        NOWHERE,
        NOWHERE,
      ]);
    });
  });
});
