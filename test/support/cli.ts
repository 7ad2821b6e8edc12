import { spawn } from 'node:child_process';
import { afterAll } from 'vitest';
import { bundle } from './bundle.js';

let built;
const children = new Set();

afterAll(() => {
  for (const child of children) child.kill('SIGKILL');
  built?.remove();
  built = undefined;
});

/** The path of a bundle of the command line, made once for each test file. Run it with Node.js. */
export function cliPath() {
  return (built ??= bundle('server/cli/main.ts')).path;
}

/** Starts `a15dbg` with its standard input open. Whatever still runs after the test file is killed. */
export function startCli(args, { cwd = undefined, env = {} } = {}) {
  const child = spawn(process.execPath, [cliPath(), ...args], { cwd, env: { ...process.env, ...env } });
  const text = { stdout: '', stderr: '' };
  children.add(child);
  child.stdin.on('error', () => {});
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (data) => (text[stream] += data));
  }
  const exited = new Promise((resolve) => child.on('close', resolve)).finally(() => children.delete(child));
  return {
    child,
    /** Resolves with the exit status. */
    exited,
    stdout: () => text.stdout,
    stderr: () => text.stderr,
    /** Resolves with the match once standard output matches `pattern`, and fails if the process ends first. */
    waitFor: (pattern) =>
      new Promise((resolve, reject) => {
        const check = () => {
          const match = pattern.exec(text.stdout);
          if (!match) return;
          child.stdout.off('data', check);
          resolve(match);
        };
        child.stdout.on('data', check);
        check();
        exited.then((status) => reject(new Error(`ended with ${status} before ${pattern}: ${text.stderr}`)));
      }),
    stop() {
      child.kill();
      return exited;
    },
  };
}

/** Runs `a15dbg` to its end. After `timeout` milliseconds it is killed, and the call fails. */
export async function runCli(args, { input = '', timeout = 50_000, ...options } = {}) {
  const { child, exited, stdout, stderr } = startCli(args, options);
  child.stdin.end(input);
  const timer = setTimeout(() => child.kill('SIGKILL'), timeout);
  const status = await exited;
  clearTimeout(timer);
  if (status === null) throw new Error(`a15dbg ${args.join(' ')} was killed:\n${stdout().slice(-2000)}${stderr()}`);
  return { status, stdout: stdout(), stderr: stderr() };
}

/** Starts a server on a free port. `args` may begin with `serve` or `demo`. */
export async function startServer(args, options = {}) {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const port = args.includes('--port') ? [] : ['--port', '0'];
  const server = startCli([...args.slice(0, end), ...port, ...args.slice(end)], options);
  const match = await server.waitFor(/^Listening on port (\d+)\n/m);
  return { ...server, port: Number(match[1]) };
}
