import { DebugClient } from '@vscode/debugadapter-testsupport';
import { join } from 'node:path';
import { afterEach, beforeAll, beforeEach, expect, it } from 'vitest';
import { startServer } from '../support/cli.js';
import { userEnvironment } from '../support/commands.js';
import { GDB } from '../support/gdb.js';
import { describeWith, GCC, ROOT } from '../support/tools.js';
import { configuration, lineOf, makeWorkspace, SOURCE } from './workspace.js';

const ADAPTER = join(ROOT, 'test/adapters/node_modules/cdt-gdb-adapter/dist/debugTargetAdapter.js');
const PATIENCE = 30_000;

describeWith([GCC, GDB, ADAPTER], 'cdt-gdb-adapter', () => {
  let workspace, client, output;

  beforeAll(() => {
    workspace = makeWorkspace();
  });

  beforeEach(async () => {
    client = new DebugClient(process.execPath, ADAPTER, 'gdbtarget', { env: userEnvironment() });
    client.defaultTimeout = PATIENCE;
    output = '';
    client.on('output', ({ body }) => (output += body.output));
    await client.start();
    await client.initializeRequest();
  });

  afterEach(() => client.stop());

  function start(settings) {
    return Promise.all([client.waitForEvent('initialized'), client.send(settings.request, settings)]);
  }

  async function topFrame(threadId = 1) {
    return (await client.stackTraceRequest({ threadId })).body.stackFrames[0];
  }

  /** Sends a request that makes the program stop, and returns why and where it does. */
  async function stopAfter(command, args = { threadId: 1 }) {
    const [{ body }] = await Promise.all([client.waitForEvent('stopped'), client.send(command, args)]);
    return { reason: body.reason, ...(await topFrame(body.threadId)) };
  }

  async function variablesOf(frame, scopeName) {
    const { scopes } = (await client.scopesRequest({ frameId: frame.id })).body;
    const { variablesReference } = scopes.find(({ name }) => name === scopeName);
    const { variables } = (await client.variablesRequest({ variablesReference })).body;
    return Object.fromEntries(variables.map(({ name, value }) => [name, value]));
  }

  async function evaluate(frame, expression) {
    return (await client.evaluateRequest({ expression, frameId: frame.id, context: 'watch' })).body.result;
  }

  async function setBreakpoints(...breakpoints) {
    const { body } = await client.setBreakpointsRequest({ source: { path: SOURCE }, breakpoints });
    expect(body.breakpoints.map(({ verified }) => verified)).toEqual(breakpoints.map(() => true));
  }

  it('launches, breaks, shows variables, steps, pauses, resets and disconnects', async () => {
    await start(configuration('cdt-gdb', 'a15dbg', workspace));
    expect(await stopAfter('configurationDone')).toMatchObject({ name: 'main', line: lineOf('puts(') });

    const call = lineOf('= sequence_length(');
    await setBreakpoints({ line: call, condition: 'start == 27' });
    const frame = await stopAfter('continue');
    expect(frame).toMatchObject({ reason: 'breakpoint', name: 'main', line: call });
    expect(await variablesOf(frame, 'Local')).toMatchObject({ start: '27' });
    expect(await evaluate(frame, 'longest.length')).toBe('23');
    const registers = await variablesOf(frame, 'Registers');
    expect(Number(registers.pc)).toBe(Number(frame.instructionPointerReference));
    expect(registers.MIDR).toMatch(/^0x41.fc0f.$/);
    await expect.poll(() => output, { timeout: PATIENCE }).toContain('25 takes 23 steps\n');

    expect(await stopAfter('stepIn')).toMatchObject({ reason: 'step', name: 'sequence_length' });
    expect(await stopAfter('stepOut')).toMatchObject({ name: 'main', line: call });
    expect(await variablesOf(await stopAfter('next'), 'Local')).toMatchObject({ length: '111' });

    await setBreakpoints();
    await client.continueRequest({ threadId: 1 });
    await expect.poll(() => output, { timeout: PATIENCE }).toContain('703 takes 170 steps\n');
    expect(Number(await evaluate(await stopAfter('pause'), 'tried'))).toBeGreaterThan(700);

    await stopAfter('cdt-gdb-adapter/customReset');
    await setBreakpoints({ line: call });
    expect(await evaluate(await stopAfter('continue'), 'longest.length')).toBe('0');

    await client.disconnectRequest();
    expect(output).toMatch(/gdbserver (exited with code 0|killed by signal SIGTERM)/);
    expect(output).not.toContain('error:');
  });

  it.each([
    ['all-stop mode', {}],
    ['non-stop mode', { gdbNonStop: true }],
    ['a second GDB', { auxiliaryGdb: true }],
  ])('attaches to four cores with %s', async (_, options) => {
    const server = await startServer(['app.elf', '--cores', '4'], { cwd: workspace });
    await start({ ...configuration('cdt-gdb', 'a15dbg, attach', workspace, { 3333: server.port }), ...options });
    const threads = async () => (await client.threadsRequest()).body.threads;
    await expect
      .poll(async () => (await threads()).filter(({ running }) => !running), { timeout: PATIENCE })
      .toHaveLength(4);
    await setBreakpoints({ line: lineOf('printf('), condition: 'length > 100' });
    expect(await variablesOf(await stopAfter('configurationDone'), 'Local')).toEqual({ start: '27', length: '111' });
    await client.disconnectRequest();
    expect(server.stderr()).toBe('');
    await server.stop();
  });
});
