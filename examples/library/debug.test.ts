// Tests of a guest program and of its use of the debug hardware. Run them with `npx vitest run`.
import { createMachine, runConformance } from 'a15dbg';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';

const image = fileURLToPath(new URL('../demo/demo.elf', import.meta.url));

// Core 0's registers on the debug APB (DDI 0438 tables 10-1 and 10-25).
const DBGDSCR = 0x10088;
const DBGBVR0 = 0x10100;
const DBGBCR0 = 0x10140;
const DBGOSLAR = 0x10300;

it('runs a program to its end', () => {
  const machine = createMachine({ image });
  expect(machine.run()).toEqual({ reason: 'exit', status: 0 });
  expect(machine.output).toContain('168 primes below 1000');
});

it("stops in a function, and looks at its argument and the program's data", () => {
  const machine = createMachine({ image });
  machine.addBreakpoint(machine.addressOf('found_prime'));
  for (const prime of [2, 3, 5]) {
    expect(machine.run().reason).toBe('breakpoint');
    expect(machine.readRegister('r0')).toBe(prime);
  }
  expect([...machine.readMemory(machine.addressOf('largest_prime'), 4)]).toEqual([3, 0, 0, 0]);
});

it('halts on a hardware breakpoint, as under a probe', async () => {
  const machine = createMachine({ image });
  const { debugPort } = machine;
  const main = machine.addressOf('main');
  await debugPort.write(DBGOSLAR, 0);
  await debugPort.write(DBGBVR0, main);
  await debugPort.write(DBGBCR0, 0x1e7); // Enabled, for every byte, at PL0 and PL1.
  await debugPort.write(DBGDSCR, 1 << 14); // HDBGen.

  expect(machine.run()).toEqual({ reason: 'debug-state', core: 0, pc: main });
  const methodOfEntry = ((await debugPort.read(DBGDSCR)) >> 2) & 0xf;
  expect(methodOfEntry).toBe(0b0001);
});

it("passes the conformance suite's checks of the DCC", async () => {
  const results = await runConformance(createMachine().debugPort, { scratch: 0x80000000, filter: /^dcc:/ });
  expect(results.filter(({ status }) => status !== 'passed')).toEqual([]);
});
