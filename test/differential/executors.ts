import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hex } from '../../src/bits.js';
import { Machine } from '../../src/machine/machine.js';
import { DONE, MEMORY_BYTES, ORIGIN, RESULTS } from './batch.js';

const HOST = { secure: true, privileged: true, peek: true };
const MOST_INSTRUCTIONS_PER_CASE = 2000;

/** Each gives the results of a batch. */

export function runOnQemu(batch, folder) {
  writeFileSync(join(folder, 'image'), batch.image);
  writeFileSync(join(folder, 'data'), batch.dataPage);
  const loads = [`file=image,addr=${ORIGIN},force-raw=on,cpu-num=0`, `file=data,addr=${RESULTS},force-raw=on`];
  const machine = ['-M', 'vexpress-a15', '-cpu', 'cortex-a15', '-m', `${MEMORY_BYTES >> 20}M`, '-semihosting'];
  const quiet = ['-display', 'none', '-nodefaults', '-audiodev', 'none,id=none', '-global', 'pl041.audiodev=none'];
  execFileSync('qemu-system-arm', [...machine, ...quiet, ...loads.flatMap((load) => ['-device', `loader,${load}`])], {
    cwd: folder,
    stdio: 'pipe',
    encoding: 'utf8',
    timeout: 600_000,
  });
  return readFileSync(join(folder, 'results'));
}

export function runOnEngine(batch, engine, report) {
  const machine = new Machine({ board: 'vexpress-a15', memory: MEMORY_BYTES, engine });
  machine.bus.writeBytes(ORIGIN, batch.image, HOST);
  machine.bus.writeBytes(RESULTS, batch.dataPage, HOST);
  machine.board.start(ORIGIN);
  machine.stopPoints.addBreakpoint({ address: DONE });
  const { reason, events } = machine.run({ instructions: (batch.runs.length + 1) * MOST_INSTRUCTIONS_PER_CASE });
  if (events[0]?.kind !== 'breakpoint') {
    throw new Error(`the ${engine} ended with ${events[0]?.kind ?? reason} at ${hex(machine.cores[0].pc)}`);
  }
  if (engine === 'compiler') report.count('compiled', 'regions', machine.engine.statistics.regions);
  const results = Buffer.alloc(batch.resultBytes);
  machine.bus.readBytes(RESULTS, results, HOST);
  return results;
}
