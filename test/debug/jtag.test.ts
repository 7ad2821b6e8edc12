import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { RemoteBitbang } from '../../server/jtag/remote-bitbang.js';
import { listenJtag } from '../../server/jtag/server.js';
import { DebugPort } from '../../src/debug/dap/debug-port.js';
import { Tap } from '../../src/debug/dap/tap.js';
import { Dscr } from '../../src/debug/layout.js';
import { DATA, debuggerOn, SPIN } from '../support/debug.js';
import { closing, openSocket } from '../support/remote.js';
import { serveInProcess } from '../support/served.js';

const [ABORT, DPACC, APACC, IDCODE, BYPASS] = [0x8, 0xa, 0xb, 0xe, 0xf];
const [CTRL_STAT, SELECT, RDBUFF] = [4, 8, 12];
const [CSW, TAR, DRW] = [0, 4, 12];
const [OK, WAIT] = [2, 1];
const STICKYERR = 1 << 5;

/** A cable that starts in Run-Test/Idle and returns there after each scan. */
function cableTo(machine) {
  const wire = new RemoteBitbang(new Tap(new DebugPort(machine, (change) => change())), () => {});
  const clock = (tms, tdi = 0) => wire.receive(Buffer.from(`${2 * tms + tdi}R${4 + 2 * tms + tdi}`))[0] & 1;
  const shift = (path, value, length) => {
    let captured = 0n;
    for (const tms of path) clock(tms);
    for (let n = 0n; n < length; n++) captured |= BigInt(clock(+(n === length - 1n), Number((value >> n) & 1n))) << n;
    for (const tms of [1, 0]) clock(tms);
    return captured;
  };
  const scan = (instruction, value, length) => {
    expect(shift([1, 1, 0, 0], BigInt(instruction), 4n)).toBe(1n);
    return shift([1, 0, 0], value, length);
  };
  const request = (instruction, register, value) => {
    const answer = scan(
      instruction,
      (BigInt(value ?? 0) << 3n) | BigInt((register >> 1) | +(value === undefined)),
      35n,
    );
    return { ack: Number(answer & 7n), data: Number(answer >> 3n) };
  };
  const read = (instruction, register) => request(instruction, register) && request(DPACC, RDBUFF).data;
  clock(0);
  return { wire, scan, request, read };
}

describe('the JTAG-DP', () => {
  it('has an IDCODE and a bypass bit, through which further bits shift', () => {
    const { scan } = cableTo(debuggerOn().machine);
    expect([scan(IDCODE, 5n, 36n), scan(BYPASS, 0b101n, 4n)]).toEqual([0x54ba00477n, 0b1010n]);
  });

  it('moves bytes in their lanes, wraps the address at 1 KiB, and stops at an error', () => {
    const d = debuggerOn();
    const { request, read } = cableTo(d.machine);
    request(APACC, CSW, 0x10);
    request(APACC, TAR, DATA + 0x3ff);
    for (const value of [0xaa000000, 0xbb]) request(APACC, DRW, value);
    expect([d.word(DATA + 0x3fc), d.word(DATA), read(APACC, TAR)]).toEqual([0xaa000000, 0xbb, DATA + 1]);
    request(APACC, TAR, 0xd0000000);
    request(APACC, DRW);
    request(APACC, TAR, DATA);
    expect(read(DPACC, CTRL_STAT)).toBe(STICKYERR);
    request(DPACC, CTRL_STAT, 0x50000000 | STICKYERR);
    expect([read(DPACC, CTRL_STAT), read(APACC, TAR)]).toEqual([0xf0000000, 0xd0000000]);
  });

  it('answers WAIT while the DCC stalls, until the guest writes or the probe aborts', () => {
    const d = debuggerOn([0xe3a01009, 0xee001e15, SPIN]).enable(1 << Dscr.ExtDCCmodeShift);
    const { request, scan } = cableTo(d.machine);
    request(DPACC, SELECT, 1 << 24);
    request(APACC, TAR, 0x8001008c);
    request(APACC, DRW);
    expect(request(DPACC, RDBUFF).ack).toBe(WAIT);
    d.run(5);
    expect(request(APACC, DRW)).toEqual({ ack: OK, data: 9 });
    expect(request(DPACC, RDBUFF).ack).toBe(WAIT);
    scan(ABORT, 8n, 35n);
    expect(request(DPACC, RDBUFF).ack).toBe(OK);
  });

  it('drives DBGSWENABLE, and keeps Secure memory from a probe without SPIDEN', () => {
    const { machine, core } = debuggerOn();
    const { request, read } = cableTo(machine);
    core.debug.authentication.set('SPIDEN', false);
    request(APACC, CSW, 0x40000002);
    expect(read(APACC, DRW)).toBe(SPIN);
    request(DPACC, SELECT, 1 << 24);
    request(APACC, CSW, 2);
    expect(core.debug.authentication.signals.DBGSWENABLE).toBe(false);
    request(DPACC, SELECT, 0);
    request(APACC, CSW, 2);
    request(APACC, DRW);
    expect(read(DPACC, CTRL_STAT)).toBe(STICKYERR);
  });
});

describe('remote_bitbang', () => {
  const numRuns = Number(process.env.A15DBG_FUZZ_CASES ?? 2000);
  const pins = (tms, tdi) => `${2 * tms + tdi}R${4 + 2 * tms + tdi}`;
  const walk = (path) => path.map((tms) => pins(tms, 0)).join('');
  const shift = (bits) => bits.map((bit, n) => pins(+(n === bits.length - 1), bit)).join('') + walk([1, 0]);
  const bitsOf = (value, length) => Array.from({ length }, (_, n) => (value >>> n) & 1);
  const scan = fc
    .tuple(
      fc.constantFrom(ABORT, DPACC, APACC, APACC, APACC, IDCODE, 3),
      fc.nat(7),
      fc.oneof(fc.integer(), fc.nat(255), fc.constantFrom(0x50000000, 0x01000000, 0x10084, 0x10090, 0x10310, DATA)),
    )
    .map(([ir, kind, data]) => {
      const request = [...bitsOf(kind, 3), ...bitsOf(data, 32)];
      return walk([1, 1, 0, 0]) + shift(bitsOf(ir, 4)) + walk([1, 0, 0]) + shift(request);
    });
  const noise = fc.string({ unit: fc.constantFrom(...'0123456701234567RRrstuBbZz'), maxLength: 12 });
  const piece = fc.oneof({ arbitrary: scan, weight: 12 }, { arbitrary: noise, weight: 3 }, fc.string({ maxLength: 2 }));

  it(
    'answers every read of any stream, and the machine still runs',
    () => {
      const d = debuggerOn([SPIN], { cores: 2 });
      const tap = new Tap(new DebugPort(d.machine, (change) => change()));
      const property = fc.property(fc.array(piece, { maxLength: 6 }), (pieces) => {
        const stream = `tr${walk([0])}${pieces.join('')}`;
        const samples = new RemoteBitbang(tap, () => {}).receive(Buffer.from(stream));
        const reads = /^[0-7Rr-uBbZz]*/.exec(stream)[0].split('R').length - 1;
        return (
          samples.length === reads && /^[01]*$/.test(Buffer.from(samples).toString()) && d.run(5).instructions <= 5
        );
      });
      fc.assert(property, { seed: 15, numRuns });
    },
    Math.max(60_000, 2 * numRuns),
  );
});

describe('the debug APB', () => {
  it('takes any sequence of accesses, and the machine still runs', () => {
    const d = debuggerOn([SPIN], { cores: 2 });
    const { machine } = d;
    const registers = [0x1c, 0x24, 0x80, 0x84, 0x84, 0x84, 0x88, 0x8c, 0x90, 0x100, 0x140, 0x150, 0x180, 0x1c0, 0x300];
    const offset = fc.oneof(
      fc.constantFrom(...registers.flatMap((n) => [0x10000 + n, 0x12000 + n])),
      fc.constantFrom(0x10310, 0x10f00, 0x10ef8, 0x18000, 0x18010, 0x18014, 0x1801c, 0x18020, 0x180a0, 0x180bc),
    );
    const value = fc.oneof(fc.integer({ min: 0, max: 15 }), fc.integer({ min: 0xe0000000, max: 0xffffffff }));
    const property = fc.property(fc.array(fc.tuple(offset, value), { minLength: 40, maxLength: 60 }), (accesses) => {
      machine.reset('power-on');
      d.enable().halt();
      for (const [at, word] of accesses) {
        machine.debug.apb.read(0x10088);
        machine.debug.apb.write(at, word);
        expect(d.run(5).instructions).toBeLessThanOrEqual(5);
      }
    });
    fc.assert(property, { seed: 15, numRuns: 15 });
  });
});

describe('the JTAG port', () => {
  it('serves one cable, and drops what is not remote_bitbang', async () => {
    const { probe, core } = await serveInProcess();
    const listener = await listenJtag({ probe, host: '127.0.0.1' }, 0);
    onTestFinished(listener.close);
    const first = await openSocket(listener.port);
    await closing((await openSocket(listener.port)).resume());
    expect(core.debug.halted).toBe(true);
    first.resume().write('POST / HTTP/1.1\r\n\r\ns');
    await closing(first);
    expect(core.debug.halted).toBe(true);
  });

  it('lets others have their turns during a flood of resets', async () => {
    const { probe } = await serveInProcess();
    const listener = await listenJtag({ probe, host: '127.0.0.1' }, 0);
    onTestFinished(listener.close);
    const reset = vi.spyOn(probe, 'reset');
    const cable = await openSocket(listener.port);
    cable.write('sr'.repeat(30_000));
    await vi.waitFor(() => expect(reset).toHaveBeenCalled());
    expect(reset.mock.calls.length).toBeLessThan(10_000);
    cable.resetAndDestroy();
  });
});
