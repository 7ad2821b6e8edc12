import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';

export const now = () => performance.now() / 1000;

function peakMegabytes(pid) {
  try {
    return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
  } catch {
    return 0;
  }
}

/** Starts a process. `done` gives its wall time, its output and its peak resident memory. */
export function start([program, ...args]) {
  const began = now();
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  let megabytes = 0;
  let watcher;
  const sample = () => (megabytes = Math.max(megabytes, peakMegabytes(child.pid)));
  const sampler = setInterval(sample, 100);
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (data) => {
      output += data;
      watcher?.();
    });
  }
  const done = new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status) => {
      clearInterval(sampler);
      resolve({ seconds: now() - began, output, status, megabytes });
    });
  });
  return {
    done,
    /** The seconds from the start until the output matches. */
    until: (pattern) =>
      new Promise((resolve, reject) => {
        watcher = () => pattern.test(output) && resolve(now() - began);
        watcher();
        done.then(() => reject(new Error(`${program} ended early:\n${output}`)), reject);
      }),
    stop() {
      sample();
      child.kill();
      return done;
    },
  };
}

export async function run(command) {
  const result = await start(command).done;
  if (result.status !== 0) throw new Error(`${command.join(' ')} ended with ${result.status}:\n${result.output}`);
  return result;
}

/**
 * Runs the contenders in turn, `runs` times, and gives the quickest result of each.
 * Where `answer` is given, the lines of output that match it must be the same for all.
 */
export async function race(runs, contenders, answer) {
  const best = [];
  let expected;
  for (let round = 0; round < runs; round++) {
    for (const [index, contender] of contenders.entries()) {
      const result = await contender();
      const found = answer && result.output.match(answer)?.join('\n');
      if (answer && (!found || found !== (expected ??= found))) {
        throw new Error(`expected ${expected ?? answer}, but the output was:\n${result.output}`);
      }
      if (!best[index] || result.seconds < best[index].seconds) best[index] = result;
    }
  }
  return best;
}
