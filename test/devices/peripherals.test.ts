import { describe, expect, test } from 'vitest';
import { boardMachine, elapse, isAsserted, registersAt, stopsOf } from '../support/devices.js';

const [MICROSECOND, SECOND] = [1e3, 1e9];

function device(base) {
  const machine = boardMachine('vexpress-a15');
  return { machine, ...registersAt(machine, base) };
}

test.each([
  ['PL011', 0x1c090000, 0x11],
  ['PL031', 0x1c170000, 0x31],
  ['SP804', 0x1c110000, 0x04],
])('the %s has its PrimeCell ID', (name, base, part) => {
  const { read } = device(base);
  const id = Array.from({ length: 8 }, (_, index) => read(0xfe0 + 4 * index));
  expect(id).toEqual([part, name === 'SP804' ? 0x18 : 0x10, 0x14, 0, 0x0d, 0xf0, 0x05, 0xb1]);
});

describe('PL011', () => {
  const [DR, FR, LCR_H, CR, IMSC, MIS, ICR, IRQ] = [0, 0x18, 0x2c, 0x30, 0x38, 0x40, 0x44, 37];

  test('sends through the gate, and raises the transmit interrupt', () => {
    const { machine, read, write } = device(0x1c090000);
    const sent = [];
    machine.board.console.onOutput = (byte) => sent.push(byte);
    write(IMSC, 0x20);
    write(DR, 0x141, 2);
    expect([sent, read(FR), read(MIS), isAsserted(machine, IRQ)]).toEqual([[0x41], 0x90, 0x20, true]);
    write(ICR, 0x20);
    expect(isAsserted(machine, IRQ)).toBe(false);
    machine.gate.keeper = { tell() {} };
    write(DR, 0x42);
    expect(sent).toEqual([0x41]);
  });

  test('receives one byte, or sixteen with the FIFO', () => {
    const { machine, read, peek, write } = device(0x1c090000);
    const input = Uint8Array.from({ length: 40 }, (_, index) => index + 1);
    write(IMSC, 0x50);
    expect(machine.board.console.receive(input)).toBe(1);
    write(LCR_H, 0x10);
    expect(machine.board.console.receive(input.subarray(1))).toBe(15);
    expect([read(FR), peek(DR), peek(DR), isAsserted(machine, IRQ)]).toEqual([0xc0, 1, 1, true]);
    expect(Array.from({ length: 16 }, () => read(DR))).toEqual([...input.subarray(0, 16)]);
    expect([read(FR), isAsserted(machine, IRQ)]).toEqual([0x90, false]);
  });

  test('loops back', () => {
    const { read, write } = device(0x1c090000);
    write(CR, 0x381);
    write(DR, 7);
    expect(read(DR)).toBe(7);
  });

  test('listens once the guest polls without sending', () => {
    const { machine, read, write } = device(0x1c090000);
    for (let count = 0; count < 50; count++) write(DR, read(FR));
    expect(machine.board.console.listening).toBe(false);
    for (let count = 0; count < 50; count++) read(FR);
    expect(machine.board.console.listening).toBe(true);
  });
});

describe('PL031', () => {
  const [DR, MR, LR, IMSC, ICR, IRQ] = [0, 4, 8, 0x10, 0x1c, 36];

  test("asks for the host's date once, and not for a debugger", () => {
    const { machine, read, peek } = device(0x1c170000);
    let questions = 0;
    machine.gate.keeper = { ask: (question) => (questions++, question()) };
    machine.board.wallClock = () => 1_700_000_000_500;
    expect([peek(DR), questions]).toEqual([1_700_000_000, 0]);
    read(DR);
    elapse(machine, 3 * SECOND);
    expect([read(DR), questions]).toEqual([1_700_000_003, 1]);
  });

  test('interrupts at the match, across the wrap', () => {
    const { machine, read, write } = device(0x1c170000);
    write(LR, 0xfffffffe);
    write(MR, 1);
    write(IMSC, 1);
    elapse(machine, 3 * SECOND - 1);
    expect([read(DR), isAsserted(machine, IRQ)]).toEqual([0, false]);
    elapse(machine, 1);
    expect([read(DR), isAsserted(machine, IRQ)]).toEqual([1, true]);
    write(ICR, 1);
    expect(isAsserted(machine, IRQ)).toBe(false);
  });
});

describe('SP804', () => {
  const [LOAD, VALUE, CONTROL, CLEAR, RIS, BACKGROUND_LOAD, IRQ] = [0, 4, 8, 0xc, 0x10, 0x18, 34];

  function started(load, control) {
    const timer = device(0x1c110020);
    timer.write(LOAD, load);
    timer.write(CONTROL, control);
    const after = (microseconds) => {
      elapse(timer.machine, microseconds * MICROSECOND);
      return [timer.read(VALUE), isAsserted(timer.machine, IRQ)];
    };
    return { ...timer, after };
  }

  test('a periodic timer reloads, and a background load waits for that', () => {
    const { after, write } = started(10, 0xe2);
    expect([after(9), after(1), after(1)]).toEqual([
      [1, false],
      [0, true],
      [10, true],
    ]);
    write(CLEAR, 1);
    write(BACKGROUND_LOAD, 50);
    expect([after(9), after(2)]).toEqual([
      [1, false],
      [50, true],
    ]);
  });

  test('a one-shot timer halts at zero', () => {
    const { after, write } = started(10, 0xa3);
    expect(after(100)).toEqual([0, true]);
    write(CLEAR, 1);
    expect(after(100)).toEqual([0, false]);
  });

  test('a free-running 16-bit timer wraps, at the prescaled rate, with its interrupt masked', () => {
    const { after, read } = started(0x10002, 0x84);
    expect([after(3 * 16), read(RIS)]).toEqual([[0xffff, false], 1]);
  });

  test('a disabled timer keeps its value', () => {
    const { after, write } = started(100, 0xe2);
    after(30);
    write(CONTROL, 0x62);
    expect(after(500)).toEqual([70, false]);
    write(CONTROL, 0xe2);
    expect(after(5)).toEqual([65, false]);
  });

  test('a period of zero interrupts at once, and needs no more alarms', () => {
    const { machine, after } = started(0, 0xe2);
    expect([after(0), machine.clock.nextDeadline]).toEqual([[0, true], Infinity]);
  });
});

describe('the Versatile Express system registers', () => {
  const [DATA, CONTROL, STATUS, READ, WRITE] = [0xa0, 0xa4, 0xa8, 0x80000000, 0xc0000000];

  test('have flags and counters', () => {
    const { machine, read, write } = device(0x1c010000);
    for (const flags of [0x30, 0x38]) {
      write(flags, 0xf0);
      write(flags, 0x0f);
      write(flags + 4, 0x11);
    }
    elapse(machine, 2 * SECOND);
    expect([0, 0x24, 0x5c, 0x30].map((offset) => read(offset))).toEqual([0x1190f500, 200, 48e6, 0xee]);
    machine.reset('system');
    expect([read(0x30), read(0x38)]).toEqual([0, 0xee]);
  });

  test('read and set oscillators, and report a device that is not there', () => {
    const { read, write } = device(0x1c010000);
    write(CONTROL, READ | 0x110005);
    expect([read(STATUS), read(DATA)]).toEqual([1, 23_750_000]);
    write(DATA, 65e6);
    write(CONTROL, WRITE | 0x100001);
    write(DATA, 0);
    write(CONTROL, READ | 0x100001);
    expect(read(DATA)).toBe(65e6);
    write(CONTROL, READ | 0x100009);
    expect(read(STATUS)).toBe(3);
  });

  test('shut down and reboot', () => {
    const { machine, write } = device(0x1c010000);
    const stops = stopsOf(machine, () => [8, 9].forEach((operation) => write(CONTROL, WRITE | (operation << 20))));
    expect(stops).toEqual([{ kind: 'exit', status: 0 }, { kind: 'reset-request' }]);
  });
});

test("virt's Secure GPIO turns the power off, for Secure accesses only", () => {
  const machine = boardMachine('virt', { secure: true });
  const { write } = registersAt(machine, 0x090b0000);
  expect(registersAt(machine, 0x090b0000, { secure: false }).write(0x400, 1)).toBe(false);
  expect(stopsOf(machine, () => write(4, 1))).toEqual([]);
  write(0x400, 1);
  expect(stopsOf(machine, () => write(4, 1))).toEqual([{ kind: 'exit', status: 0 }]);
});

describe('CFI flash', () => {
  const BLOCK = 256 << 10;

  function flash() {
    const bank = device(0x08000000);
    const send = (offset, ...values) => values.forEach((value) => bank.write(offset, value));
    return { ...bank, send };
  }

  test('answers the query and the identifier, on both chips', () => {
    const { read, send } = flash();
    send(0x154, 0x00980098);
    expect([0x10, 0x11, 0x12, 0x27, 0x2d, 0x31].map((index) => read(4 * index))).toEqual(
      [0x51, 0x52, 0x59, 25, 255, 0x50].map((byte) => byte * 0x10001),
    );
    send(0, 0x90);
    expect([read(0), read(4)]).toEqual([0x00890089, 0x00180018]);
  });

  test('erases a block and programs words, also as seen through its alias', () => {
    const { machine, read, send } = flash();
    send(BLOCK + 8, 0x20, 0xd0);
    expect(read(0)).toBe(0x00800080);
    send(BLOCK + 4, 0x40, 0x12345678, 0xff);
    const alias = registersAt(machine, BLOCK);
    expect([-4, 0, 4, BLOCK - 4, BLOCK].map((offset) => alias.read(offset))).toEqual([
      0, 0xffffffff, 0x12345678, 0xffffffff, 0,
    ]);
  });

  test('programs a buffer only when it is confirmed', () => {
    const { read, send } = flash();
    for (const [last, status, contents] of [
      [0xff, 0xb0, [0, 0]],
      [0xd0, 0x80, [1, 2]],
    ]) {
      send(0, 0xe8, 0x00010001, 1);
      send(4, 2, last);
      expect(read(0, 1)).toBe(status);
      send(0, 0x50, 0xff);
      expect([read(0), read(4)]).toEqual(contents);
    }
  });

  test('a snapshot brings back its mode', () => {
    const { machine, read, send } = flash();
    const saved = machine.snapshots.save();
    send(0, 0x70);
    machine.snapshots.restore(saved);
    expect(read(0)).toBe(0);
  });
});
