import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { liveTrace } from '../../server/trace/recorded-trace.js';
import { powerOff, powerOn } from '../../src/cpu/reset.js';
import { Cti, LOCK_KEY, Management, TriggerIn, TriggerOut } from '../../src/debug/layout.js';
import { Machine } from '../../src/machine/machine.js';
import { startCapture } from '../../src/trace/capture.js';
import { event, Logic, Resource } from '../../src/trace/events.js';
import { emptyFormatter, extractSource, format, padFrame } from '../../src/trace/formatter.js';
import { Control, Etb, ETB_BASE, EtbStatus, Etm, Ffcr, Ffsr, Pdcr } from '../../src/trace/layout.js';
import { TracedException } from '../../src/trace/protocol.js';
import { PTM_REGISTERS } from '../../src/trace/registers.js';
import { ENGINES, runTo } from '../support/cpu.js';
import { Debugger } from '../support/debug.js';
import { link } from '../support/served.js';
import { describeWith } from '../support/tools.js';
import { decodeWithOpenCsd, eventsOf, instructionsOf, ptmPort, save, sessionOf, TOOLS, tour } from './support.js';

const fresh = (cores = 1) => new Machine({ board: 'bare', memory: 16 << 20, cores });
const span = (first, last) => Array.from({ length: (last - first) / 4 + 1 }, (_, n) => first + 4 * n);

function etbPort({ debug: { apb } }) {
  return {
    read: (offset) => apb.read(ETB_BASE + offset),
    write: (offset, value) => apb.write(ETB_BASE + offset, value),
  };
}

describe("a PTM's registers", () => {
  it('are those of table 12-4, with the identity of tables 12-22 and 12-23', () => {
    // prettier-ignore
    const offsets = [
      0, 4, 8, 0x10, 0x14, 0x18, 0x20, 0x24, ...span(0x40, 0x5c), ...span(0x80, 0x9c), 0x140, 0x144, 0x150, 0x154, 0x160,
      0x164, 0x170, 0x174, ...span(0x180, 0x194), 0x19c, 0x1a0, 0x1a4, 0x1b0, 0x1bc, ...span(0x1e0, 0x1ec), 0x1f8, 0x1fc,
      0x200, 0x240, 0x300, 0x304, 0x310, 0x314, 0xedc, 0xee0, ...span(0xee8, 0xef8), 0xf00, 0xfa0, 0xfa4,
      ...span(0xfb0, 0xfb8), 0xfc8, 0xfcc, 0xfd0, ...span(0xfe0, 0xffc),
    ];
    expect(PTM_REGISTERS.map(({ mapped }) => mapped.offset).sort((a, b) => a - b)).toEqual(offsets);
    const identity = [0x13, 4, 0, 0, 0, 0x5f, 0xb9, 0x2b, 0, 0x0d, 0x90, 0x05, 0xb1];
    expect(span(0xfcc, 0xffc).map(ptmPort(fresh()).read)).toEqual(identity);
  });

  it('are in the ROM table, and so is the buffer', () => {
    const machine = fresh(2);
    const entries = span(0, 0x44).map((offset) => machine.debug.apb.read(offset));
    expect(entries).toEqual(expect.arrayContaining([0x1c003, 0x1d003, 0x1e002, 0x20003]));
    expect([0xfe0, 0xfe4, Management.DEVTYPE, Etb.RDP].map(etbPort(machine).read)).toEqual([7, 0xb9, 0x21, 4 << 20]);
  });

  it('are guarded by an OS Lock against a probe, and by a software lock against the guest', () => {
    const machine = fresh();
    const [probe, guest] = [ptmPort(machine), ptmPort(machine, 0, machine.debug.systemPort)];
    expect([probe.read(Etm.OSLSR), probe.read(Etm.CR), guest.read(Etm.CR)]).toEqual([0xa, undefined, 1]);
    expect([probe.read(Etm.PDSR), probe.read(Etm.PDSR)]).toEqual([0x23, 0x21]);
    guest.write(Etm.CR, 0);
    expect(guest.read(Etm.CR)).toBe(1);
    guest.write(Management.LAR, LOCK_KEY);
    guest.write(Etm.CR, 0);
    expect([machine.cores[0].ptm.on, guest.read(Etm.SR)]).toEqual([false, 2]);
    probe.write(Etm.OSLAR, 0);
    expect([machine.cores[0].ptm.on, probe.read(Etm.SR)]).toEqual([true, 0]);
  });

  it.each([
    [0, 0x400],
    [Pdcr.PowerUp, 0x80],
  ])('with ETMPDCR %i have ETMSYNCFR %i after the core was off', (request, period) => {
    const machine = fresh();
    const ptm = ptmPort(machine);
    ptm.write(Etm.OSLAR, 0);
    ptm.write(Etm.PDCR, request);
    ptm.write(Etm.SYNCFR, 0x87);
    powerOff(machine.cores[0]);
    expect(ptm.read(Etm.SYNCFR)).toBe(request ? 0x80 : undefined);
    powerOn(machine.cores[0]);
    ptm.write(Etm.OSLAR, 0);
    expect(ptm.read(Etm.SYNCFR)).toBe(period);
  });

  it('drive and read the wires to the CTI in integration mode', () => {
    const machine = fresh();
    const [ptm, probe] = [ptmPort(machine), new Debugger(machine)];
    ptm.write(Management.ITCTRL, 1);
    ptm.write(Etm.ITMISCOUT, 0x200);
    ptm.write(Etm.ITTRIGGER, 1);
    expect(probe.read(Cti.TRIGINSTATUS, 'cti') & 0x4c).toBe((1 << TriggerIn.EXTOUT1) | (1 << TriggerIn.PTMTRIGGER));
    probe.write(Management.ITCTRL, 1, 'cti');
    probe.write(Cti.ITTRIGOUT, 1 << TriggerOut.EXTIN3, 'cti');
    expect(ptm.read(Etm.ITMISCIN)).toBe(8);
  });
});

it('takes frames apart into what went into them', () => {
  const parts = fc.array(fc.tuple(fc.integer({ min: 1, max: 3 }), fc.uint8Array({ maxLength: 20 })), { maxLength: 12 });
  const property = fc.property(parts, (pieces) => {
    const [state, frames] = [emptyFormatter(), []];
    const keep = () => frames.push(...state.frame);
    for (const [source, bytes] of pieces) format(state, source, bytes, bytes.length, keep);
    padFrame(state, keep);
    const sent = pieces.flatMap(([source, bytes]) => (source === 2 ? [...bytes] : []));
    expect([...extractSource(Uint8Array.from(frames), 2)]).toEqual(sent);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

/** It programs the PTM and the buffer as a driver does, and copies the buffer to 0x20000. */
const SELF_TRACING = `
        ldr r8, =0xe201c000
        ldr r9, =0xe2020000
        .macro put base, offset, value
        ldr r0, =\\value
        str r0, [\\base, #\\offset]
        .endm
        put r9, 0xfb0, 0xc5acce55
        put r9, 0x304, 0x2001
        put r9, 0x020, 1
        put r8, 0xfb0, 0xc5acce55
        put r8, 0x300, 0
        put r8, 0x000, 0x400
        put r8, 0x020, 0x6f
        put r8, 0x024, 0x1000000
        put r8, 0x200, 0x22
        put r8, 0x000, 0
first:  mov r1, #200
loop:   subs r1, r1, #1
        bne loop
        put r8, 0x000, 0x400
        put r9, 0x304, 0x3041
1:      ldr r0, [r9, #0x300]
        tst r0, #2
        beq 1b
        put r9, 0x020, 0
        ldr r5, [r9, #0x018]
        mov r1, #0x20000
        mov r2, r5
2:      ldr r0, [r9, #0x010]
        str r0, [r1], #4
        subs r2, r2, #1
        bne 2b
done:   b done`;

describeWith(TOOLS, 'the trace buffer', () => {
  it.each(ENGINES)('is filled and read by the guest alone, on the %s', (engine) => {
    const { at } = link(SELF_TRACING);
    const session = sessionOf(link(SELF_TRACING), { engine });
    const { machine } = session;
    runTo(machine, at.done);
    const copy = new Uint8Array(4 * machine.cores[0].words[5]);
    machine.cores[0].mmu.peek(0x20000, copy);
    expect(copy).toEqual(machine.trace.contents());
    const loop = Array.from({ length: 400 }, (_, n) => at.loop + 4 * (n % 2));
    expect(decodeWithOpenCsd(save(session), machine).decoded).toEqual({ 0x22: [at.first, ...loop, at.loop + 8] });
  });

  it('stops a given number of words after a trigger, however the run is cut up', () => {
    const capture = (engine, slice) => {
      const session = sessionOf(tour(), { engine });
      const { machine } = session;
      const [ptm, etb, probe] = [ptmPort(machine), etbPort(machine), new Debugger(machine)];
      startCapture(machine, machine.cores);
      ptm.write(Etm.ACVR, tour().at.long_arm);
      ptm.write(Etm.TRIGGER, event(Logic.A, Resource.Address));
      etb.write(Etb.TRG, 40);
      etb.write(Etb.FFCR, Ffcr.EnFTC | Ffcr.TrigIn | Ffcr.StopTrig);
      probe.write(Cti.CONTROL, 1, 'cti');
      probe.write(Cti.INEN + 4 * TriggerIn.PTMTRIGGER, 1, 'cti');
      probe.write(Cti.OUTEN + 4 * TriggerOut.CTIEXTTRIG, 1, 'cti');
      for (let done = 0; done < 9000; done += slice) machine.run({ instructions: slice });
      expect(etb.read(Etb.STS)).toBe(EtbStatus.Triggered | EtbStatus.AcqComp | EtbStatus.FtEmpty);
      expect(etb.read(Etb.FFSR)).toBe(Ffsr.FtStopped);
      const words = Uint32Array.from({ length: etb.read(Etb.RWP) }, () => etb.read(Etb.RRD));
      return new Uint8Array(words.buffer);
    };
    const bytes = capture('compiler', 9000);
    expect(capture('interpreter', 90)).toEqual(bytes);
    expect(extractSource(bytes, 0x7d)).toHaveLength(1);
    expect(extractSource(bytes.subarray(-160), 0x7d)).toHaveLength(1);
    expect(extractSource(bytes.subarray(-144), 0x7d)).toHaveLength(0);
  });

  it('holds the plain bytes of one source while the formatter is off', () => {
    const [framed, plain] = [Ffcr.EnFTC, 0].map((control) => {
      const { machine } = sessionOf(tour());
      startCapture(machine, machine.cores);
      etbPort(machine).write(Etb.FFCR, control);
      machine.run({ instructions: 2000 });
      return machine.trace.contents();
    });
    expect(plain).toEqual(extractSource(framed, 0x10));
  });

  it('announces every page before it changes, and stays within its size', () => {
    const { machine } = sessionOf(tour());
    const pages = new Set();
    startCapture(machine, machine.cores, { bufferSize: 8192, branchBroadcast: true });
    machine.bus.observe({ willWrite: (host, length) => length === 4096 && pages.add(host), mappingChanged() {} });
    machine.run({ instructions: 40_000 });
    expect([pages.size, etbPort(machine).read(Etb.STS) & EtbStatus.Full]).toEqual([2, EtbStatus.Full]);
  });
});

describeWith(TOOLS, 'trace goes on', () => {
  it('through a reset, and when a debugger moves the PC without a halt', () => {
    const program = link('one: nop\ntwo: nop\nnop\nthree: nop\nb .');
    const session = sessionOf(program);
    const { machine } = session;
    const { one, two, three } = program.at;
    startCapture(machine, machine.cores);
    machine.run({ instructions: 2 });
    session.reboot();
    machine.run({ instructions: 1 });
    machine.cores[0].jump(three);
    machine.run({ instructions: 2 });
    expect(decodeWithOpenCsd(save(session), machine).decoded[0x10]).toEqual([one, two, one, three, three + 4]);
    expect(eventsOf(liveTrace(machine.cores[0])).map(({ number }) => number)).toContain(TracedException.Reset);
  });

  it.each(ENGINES)('into ThumbEE state and its check handlers, on the %s', (engine) => {
    const source = `
        ldr r0, =handler + 4
        mcr p14, 6, r0, c1, c0, 0
        movs r0, #0
        .inst.w 0xf3bf8f1f
check:  ldr r1, [r0]
        .balign 4
        nop.w
handler: nop
done:   b done`;
    const program = link(source, { thumb: true });
    const { machine } = sessionOf(program, { engine });
    startCapture(machine, machine.cores);
    ptmPort(machine).write(Etm.CR, Control.ReturnStack);
    machine.run({ instructions: 7 });
    const trace = liveTrace(machine.cores[0]);
    expect(instructionsOf(trace, machine).slice(3)).toEqual([
      program.at.check - 4,
      program.at.handler,
      program.at.done,
    ]);
    expect(eventsOf(trace).find(({ type }) => type === 'exception')).toMatchObject({
      number: TracedException.ThumbEECheck,
    });
  });
});

/** Core 0 starts core 1 through PSCI. Their code overlaps in part. */
const SECOND_CORE = `
        ldr r0, =0x84000003
        mov r1, #1
        ldr r2, =second
        hvc #0
        bl shared
        yield
        b .
        .ltorg
        .balign 4096
shared: bx lr
        .balign 4096
        .space 4096
second: bl shared
spin:   b spin`;

describeWith(TOOLS, 'a core that is off when tracing starts', () => {
  it('is traced from its first instruction, with its own code in the snapshot', () => {
    const program = link(SECOND_CORE, { address: 0x40200000 });
    const session = sessionOf(program, { board: 'virt', cores: 2 });
    const { machine } = session;
    const { second, shared, spin } = program.at;
    startCapture(machine, machine.cores);
    machine.run({ instructions: 10 });
    const { decoded } = decodeWithOpenCsd(save(session), machine);
    expect([decoded[0x10].length, decoded[0x11]]).toEqual([7, [second, shared, spin]]);
  });
});
