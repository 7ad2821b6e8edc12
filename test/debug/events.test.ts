import { describe, expect, it } from 'vitest';
import { Mode } from '../../src/cpu/psr.js';
import { Dbg, Dscr, LOCK_KEY, Moe, Prcr } from '../../src/debug/layout.js';
import { ASSEMBLER, ENGINES } from '../support/cpu.js';
import { CODE, DATA, debuggerOn } from '../support/debug.js';
import { describeWith } from '../support/tools.js';

const COUNT = 'mov r0, #0\n1: add r0, r0, #1\nnop\nnop\nb 1b';
/** Enabled, all bytes, PL0 and PL1. */
const MATCH = 0x1e7;
const type = (bt, link = 0) => (bt << 20) | (link << 16);
const watch = (bytes, lsc = 3, pac = 3) => (bytes << 5) | (lsc << 3) | (pac << 1) | 1;

describeWith([ASSEMBLER], 'debug events', () => {
  describe.each(ENGINES)('on the %s', (engine) => {
    const on = (source, options = {}) => debuggerOn(source, { engine, ...options });
    const stop = (d) => (d.run() && d.halted ? d.core.pc - CODE : 'none');

    it('halts at a breakpoint in code that has already run, before the instruction', () => {
      const d = on(COUNT).enable();
      d.run(4001);
      d.breakpoint(5, CODE + 8, MATCH);
      expect(d.run().events).toEqual([{ kind: 'debug-state', core: d.core }]);
      expect([d.core.pc, d.moe, d.core.words[0], d.core.instructions]).toEqual([CODE + 8, Moe.Breakpoint, 1001, 4002]);
      expect(stop(d.restart())).toBe(8);
      expect(d.core.instructions).toBe(4002);
    });

    it('selects Thumb instructions by byte, whatever their condition', () => {
      const source = 'cmp r0, r0\nit ne\nmovne r1, #1\nadd.w r2, r2, #1\nb .';
      const stops = [0x67, 0x187, 0x007].map((control) => {
        const d = on(source, { thumb: true }).enable();
        d.breakpoint(0, CODE + 4, control);
        return stop(d);
      });
      expect(stops).toEqual([4, 6, 'none']);
    });

    it('steps with a mismatch breakpoint', () => {
      const d = on(COUNT).enable().halt();
      const stops = Array.from({ length: 6 }, () => {
        d.breakpoint(0, d.core.pc, MATCH | type(4));
        return stop(d.restart());
      });
      expect(stops).toEqual([4, 8, 12, 16, 4, 8]);
    });

    it('matches modes and worlds by SSC, HMC and PMC', () => {
      const states = [
        [Mode.User, true],
        [Mode.Supervisor, true],
        [Mode.Monitor, true],
        [Mode.User, false],
        [Mode.Irq, false],
        [Mode.Hyp, false],
      ];
      const d = on(COUNT).enable();
      const hits = (ssc, hmc, pmc) => {
        d.breakpoint(0, CODE + 8, 0x1e1 | (ssc << 14) | (hmc << 13) | (pmc << 1));
        return states.map(([mode, secure]) => +(d.restart().enter(mode, secure) ?? stop(d) === 8)).join('');
      };
      expect([hits(0, 0, 0), hits(0, 0, 1), hits(0, 0, 2), hits(0, 1, 3)]).toEqual([
        '110100',
        '011010',
        '100100',
        '111111',
      ]);
      expect([hits(1, 0, 3), hits(2, 0, 3), hits(3, 1, 0)]).toEqual(['000110', '111000', '000001']);
    });

    it('stops when the guest switches to a context ID, linked or not', () => {
      const source = 'mov r0, #0\n1: add r0, r0, #1\nmcr p15, 0, r0, c13, c0, 1\nisb\nb 1b';
      const unlinked = on(source).enable();
      unlinked.breakpoint(4, 7, MATCH | type(2));
      expect([stop(unlinked), unlinked.core.words[0]]).toEqual([12, 7]);
      const linked = on(source).enable();
      linked.breakpoint(5, 9, MATCH | type(3));
      linked.breakpoint(0, CODE + 16, MATCH | type(1, 5));
      expect([stop(linked), linked.core.words[0]]).toEqual([16, 9]);
    });

    it('matches a VMID in Non-secure PL0 and PL1 only', () => {
      const d = on(COUNT).enable();
      d.write(Dbg.BXVR + 16, 3);
      d.breakpoint(4, 0, MATCH | type(8) | (1 << 13));
      const halts = (mode, secure, vmid) => {
        d.setRegister('VTTBR', vmid << 48n);
        d.enter(mode, secure);
        return stop(d) !== 'none';
      };
      expect([halts(Mode.User, true, 3n), halts(Mode.Hyp, false, 3n), halts(Mode.User, false, 2n)]).not.toContain(true);
      expect(halts(Mode.User, false, 3n)).toBe(true);
    });

    it.each([
      ['strb r1, [r0, #5]', watch(0x20), 5],
      ['strb r1, [r0, #4]', watch(0x20), 'none'],
      ['ldr r1, [r0, #4]', watch(0x20, 2), 'none'],
      ['ldr r1, [r0, #-1]', watch(0x04, 1), 2],
      ['stmda r0!, {r1-r4}', watch(0x01), 0],
      ['vst1.8 {d0-d3}, [r0]', watch(0x80), 7],
      ['strex r2, r1, [r0]', watch(0x0f, 2), 0],
      ['pld [r0]\nmcr p15, 0, r0, c7, c10, 1', watch(0xff), 'none'],
      ['strt r1, [r0]', watch(0x0f, 3, 1), 'none'],
      ['strt r1, [r0]', watch(0x0f, 3, 2), 0],
      ['str r1, [r0, #0xffc]', watch(0xff) | (12 << 24), 0xffc],
      ['str r1, [r0, #-4]', watch(0xff) | (12 << 24), 'none'],
    ])('watches %s with DBGWCR %i', (instruction, control, expected) => {
      const d = on(`${instruction}\nb .`).enable();
      d.core.words.set([DATA, -1, -1, -1, -1]);
      d.watchpoint(3, DATA, control);
      if (expected === 'none') return expect(stop(d)).toBe('none');
      expect([stop(d), d.moe, d.core.debug.lastWatchpoint]).toEqual([
        0,
        Moe.Watchpoint,
        { index: 3, address: DATA + expected },
      ]);
      expect([d.core.words[0], d.word(DATA - 4), d.word(DATA), d.word(DATA + 4)]).toEqual([DATA, 0, 0, 0]);
    });

    it('links a watchpoint to a context', () => {
      const d = on(`mov r1, #${DATA}\n1: add r0, r0, #1\nmcr p15, 0, r0, c13, c0, 1\nstr r0, [r1]\nb 1b`).enable();
      d.breakpoint(4, 5, MATCH | type(3));
      d.watchpoint(0, DATA, watch(0xf) | type(1, 4));
      expect([stop(d), d.word(DATA)]).toEqual([12, 4]);
    });

    it.each([
      ['svc #0', Mode.Supervisor, true, 2, 0x108],
      ['smc #0', Mode.Supervisor, true, 10, 0x208],
      ['hvc #0', Mode.Supervisor, false, 21, 0x314],
      ['udf #0', Mode.User, false, 25, 0x404],
    ])('catches the vector of %s', (instruction, mode, secure, bit, vector) => {
      const d = on(instruction).enable();
      d.write(Dbg.VCR, 1 << bit);
      d.setRegister('VBAR', 0x100, true);
      d.setRegister('MVBAR', 0x200);
      d.setRegister('HVBAR', 0x300);
      d.setRegister('VBAR', 0x400, false);
      d.enter(mode, secure);
      expect([stop(d) + CODE, d.moe]).toEqual([vector, Moe.VectorCatch]);
    });

    it('catches a reset, and not the vector of the other world', () => {
      const d = on('svc #0').enable();
      d.write(Dbg.VCR, (1 << 26) | 1);
      expect(stop(d)).toBe('none');
      d.write(Dbg.PRCR, Prcr.CWRR);
      expect([stop(d) + CODE, d.moe]).toEqual([0, Moe.VectorCatch]);
    });

    it('takes debug exceptions in Monitor debug-mode', () => {
      const taken = (source, arm) => {
        const d = on(source).enable(Dscr.MDBGen);
        d.core.words[0] = DATA;
        arm(d);
        d.run(10);
        expect(d.core.mode).toBe(Mode.Abort);
        return [d.core.pc, d.core.words[14] - CODE, d.moe, ...['IFSR', 'DFSR', 'DFAR'].map((n) => d.register(n))];
      };
      expect(taken('nop', (d) => d.breakpoint(0, CODE, MATCH))).toEqual([0xc, 4, Moe.Breakpoint, 2, 0, 0]);
      expect(taken('bkpt', (d) => d.enable(0))).toEqual([0xc, 4, Moe.BkptInstruction, 2, 0, 0]);
      const watched = taken('str r0, [r0]', (d) => d.watchpoint(0, DATA, watch(0xf)));
      expect(watched).toEqual([0x10, 8, Moe.Watchpoint, 0, 0x802, DATA]);
    });

    it('routes them to Hyp mode with HDCR.TDE, and ignores them there', () => {
      const d = on('nop').enable(Dscr.MDBGen);
      d.setRegister('HDCR', 0xf00);
      d.enter(Mode.Supervisor, false);
      d.breakpoint(0, 0, MATCH | type(4) | (1 << 13));
      d.run(10);
      expect([d.core.mode, d.core.pc, d.register('HSR') >>> 26, d.register('HSR') & 0x3f]).toEqual([
        Mode.Hyp,
        0x14,
        0x20,
        0x22,
      ]);
    });

    it('ignores a breakpoint without a debug-mode, under the OS Lock, or without authentication', () => {
      const stops = [
        (d) => d.enable(0),
        (d) => d.write(Dbg.OSLAR, LOCK_KEY),
        (d) => d.core.debug.authentication.set('DBGEN', false),
        (d) => d.core.debug.authentication.set('SPIDEN', false),
      ].map((disable) => {
        const d = on(COUNT).enable();
        d.breakpoint(0, CODE + 8, MATCH);
        disable(d);
        return [stop(d), d.core.mode];
      });
      expect(stops).toEqual(Array(4).fill(['none', Mode.Supervisor]));
    });

    it('holds a halt request until the core leaves Secure state', () => {
      const d = on(
        'cps #0x16\nmov r0, #1\nmcr p15, 0, r0, c1, c1, 0\nmsr spsr_c, #0x10\nadr lr, 1f\nmovs pc, lr\n1: nop\nb .',
      );
      d.core.debug.authentication.set('SPIDEN', false);
      expect(d.enable().halt().halted).toBe(false);
      expect([stop(d), d.moe]).toEqual([24, Moe.HaltRequest]);
    });

    it.each([
      ['a breakpoint through CP14', 'mcr p14, 0, r1, c0, c0, 5', MATCH],
      ['a mismatch breakpoint through memory', 'str r1, [r2, #0x140]', 0x007 | type(4)],
      ['a halt through memory', 'str r1, [r2, #0x90]', 1],
    ])('stops at the very next instruction when the guest asks for %s', (_name, instruction, value) => {
      const d = on(`${instruction}\nadd r0, r0, #1\nb .-8`).enable();
      d.machine.debug.systemPort.write(0x10fb0, LOCK_KEY);
      d.write(Dbg.BVR, CODE + 4);
      d.core.words[2] = d.machine.board.debugBase + 0x10000;
      d.run(90);
      d.core.words[1] = value;
      expect([stop(d), d.core.words[0]]).toEqual([4, 30]);
    });

    it('lets an abort go before a breakpoint or a watchpoint', () => {
      const fetching = on('mov pc, #0xd0000000').enable();
      fetching.breakpoint(0, 0xd0000000, MATCH);
      expect([stop(fetching), fetching.core.pc]).toEqual(['none', 0xc]);
      const unaligned = on('ldm r0, {r1, r2}').enable();
      unaligned.core.words[0] = DATA + 1;
      unaligned.watchpoint(0, DATA, watch(0xff));
      expect([stop(unaligned), unaligned.core.pc]).toEqual(['none', 0x10]);
    });

    it('lets SDER open Secure User mode to a monitor, and never to halting', () => {
      const modes = [Dscr.MDBGen, Dscr.HDBGen].map((status) => {
        const d = on(COUNT).enable(status);
        d.core.debug.authentication.set('SPIDEN', false);
        d.setRegister('SDER', 1);
        d.enter(Mode.User);
        d.breakpoint(0, CODE + 8, MATCH);
        return [stop(d), d.core.mode];
      });
      expect(modes).toEqual([
        ['none', Mode.Abort],
        ['none', Mode.User],
      ]);
    });

    it('brings the comparators back with a snapshot', () => {
      const d = on(COUNT).enable();
      d.breakpoint(0, CODE + 8, MATCH);
      const snapshot = d.machine.snapshots.save();
      d.run();
      d.breakpoint(0, 0, 0);
      d.machine.snapshots.restore(snapshot);
      expect([d.halted, stop(d)]).toEqual([false, 8]);
    });
  });

  it('leaves unaffected code compiled while everything is armed', () => {
    const d = debuggerOn(`mov r1, #${DATA}\n1: ldr r0, [r1]\nadd r0, r0, #1\nstr r0, [r1]\nb 1b\nnop`).enable();
    d.breakpoint(0, CODE + 20, MATCH);
    d.breakpoint(1, CODE, 0x1e5 | type(4));
    d.breakpoint(4, 7, MATCH | type(2));
    d.watchpoint(0, DATA + 0x1000, watch(0xff));
    d.write(Dbg.VCR, -1);
    d.run(1_000_000);
    const before = d.machine.engine.statistics.interpreted;
    expect(d.run(4_000_000).reason).toBe('limit');
    expect(d.machine.engine.statistics.interpreted - before).toBeLessThan(1000);
  });
});
