import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Machine } from '../../src/machine/machine.js';
import { scratchFolder } from './tools.js';

export const ENGINES = ['interpreter', 'compiler'] as const;
export const ASSEMBLER = 'arm-none-eabi-as';
export const CODE = 0x8000;
export const HOST = { secure: true, privileged: true, peek: true };

const assembled = new Map();

/** The bytes of position-independent assembly source. */
export function assemble(source, thumb = false) {
  const text = `.syntax unified\n${thumb ? '.thumb' : '.arm'}\n${source}\n`;
  if (!assembled.has(text)) {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'code.s'), text);
    execFileSync(ASSEMBLER, ['-mcpu=cortex-a15', '-mfpu=neon-vfpv4', 'code.s', '-o', 'code.o'], { cwd });
    execFileSync('arm-none-eabi-objcopy', ['-O', 'binary', 'code.o', 'code.bin'], { cwd });
    assembled.set(text, new Uint8Array(readFileSync(join(cwd, 'code.bin'))));
  }
  return assembled.get(text);
}

/** A `bare` machine with 16 MiB, whose cores stand in front of `code` at `CODE`. */
export function machineWith(code, { thumb = false, ...configuration } = {}) {
  const machine = new Machine({ board: 'bare', memory: 16 << 20, ...configuration });
  machine.bus.writeBytes(CODE, code, HOST);
  machine.board.start(CODE | +thumb);
  return machine;
}

/** Runs until core 0 is at `address`, and fails if anything else ends the run. */
export function runTo(machine, address, instructions = 1_000_000) {
  const breakpoint = { address, condition: (core) => core.id === 0 };
  machine.stopPoints.addBreakpoint(breakpoint);
  const { reason, events } = machine.run({ instructions });
  machine.stopPoints.removeBreakpoint(breakpoint);
  if (events[0]?.kind === 'breakpoint') return;
  throw new Error(`ended with ${events[0]?.kind ?? reason} at 0x${machine.cores[0].pc.toString(16)}`);
}
