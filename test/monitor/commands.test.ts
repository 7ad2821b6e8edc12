import { describe, expect, it } from 'vitest';
import { MAX_LINE_LENGTH } from '../../server/monitor/execute.js';
import { matchUsage, splitWords } from '../../server/monitor/syntax.js';
import { MONITOR_COMMANDS } from '../../server/monitor/table.js';
import { DEMO } from '../support/image-files.js';
import { closing, monitorSocket, openSocket, RemoteClient, wordHex } from '../support/remote.js';
import { serveInProcess, until } from '../support/served.js';

/** `add r0, r0, #1` and a branch back to it. */
const COUNTER = wordHex(0xe2800001) + wordHex(0xeafffffd);

async function connect(options = {}) {
  const served = await serveInProcess(options);
  return { ...served, client: await RemoteClient.connect(served.port) };
}

describe('monitor syntax', () => {
  it('keeps quoted words together', () => {
    expect(splitWords(` save\t"my trace"  it's '' `)).toEqual(['save', 'my trace', "it's", '']);
    expect(() => splitWords('save "my')).toThrow('unclosed quote');
  });

  it('reads literals, placeholders, lists and options in any place', () => {
    const usage = 'x start|stop [--all] [--range A B] [EVENT...]';
    const args = matchUsage(usage, ['--RANGE', '1', '0X1f', 'Start', 'a', 'B']);
    expect([args.has('start'), args.has('--all'), args.number('B'), args.list('EVENT')]).toEqual([
      true,
      false,
      31,
      ['a', 'B'],
    ]);
    expect(matchUsage(usage, ['go'])).toBeUndefined();
    expect(matchUsage('x ID', [])).toBeUndefined();
    expect(matchUsage('x ID', ['1', '2'])).toBeUndefined();
  });
});

describe('monitor commands', () => {
  it('lists and explains every command', async () => {
    const { client } = await connect();
    const help = await client.monitor('help');
    for (const { usage } of MONITOR_COMMANDS) expect(help).toContain(usage);
    expect(await client.monitor('help apb READ')).toMatch(/^apb read OFFSET\n( {2}.*\n)+$/);
    expect(await client.monitor('help STOP')).toMatch(/^halt\n.*\n {2}Also: stop\.\n$/);
  });

  it('shows a register with its fields, on the selected or the named core', async () => {
    const { client } = await connect({ cores: 2 });
    expect(await client.monitor('  REG   dbgOSLSR\r\n')).toMatch(/^DBGOSLSR = 0x00000008\n(.*\n)* {2}OSLK = 0\n/);
    expect((await client.json('reg mpidr --core 1')).value).toBe(0x80000001);
    await client.ok('Hg2');
    expect((await client.json('reg mpidr')).value).toBe(0x80000001);
  });

  it('takes the spellings of GDB and of the command line', async () => {
    const { client } = await connect({ cores: 2 });
    expect((await client.json('reg $MPIDR --CORE=1')).value).toBe(0x80000001);
    expect((await client.json('catch secure:svc,hyp:hvc, hyp:irq')).catches).toEqual([
      'secure:svc',
      'hyp:hvc',
      'hyp:irq',
    ]);
  });

  it('translates a symbol', async () => {
    const { client } = await connect({ image: DEMO, board: 'vexpress-a15' });
    expect(await client.monitor('translate _start')).toContain('0x80000020 -> 0x80000020');
  });

  it('writes 64-bit registers, and each copy of a banked one', async () => {
    const { client } = await connect();
    expect((await client.json('reg VTTBR 0x00ab001234560000')).value).toBe('0x00ab001234560000');
    await client.monitor('reg VBAR_NS 0x100');
    await client.monitor('reg VBAR_S 512');
    expect([(await client.json('reg VBAR')).value, (await client.json('reg vbar_ns')).value]).toEqual([0x200, 0x100]);
  });

  it('lets reg ignore a lock that apb obeys', async () => {
    const { client } = await connect();
    await client.monitor('apb write 0x10100 0x1234');
    expect(await client.monitor('apb read 0x10100')).toBe('0x00001234\n');
    await client.monitor('apb write 0x10300 0xC5ACCE55');
    expect(await client.monitor('apb read 0x10100')).toMatch(/^error: the read at 0x10100 got an error response/);
    expect((await client.json('reg DBGBVR0')).value).toBe(0x1234);
  });

  it.each([
    ['frobnicate', "unknown command 'frobnicate'; 'help' lists the commands"],
    ['reg nothing --json', "unknown register 'nothing'"],
    ['reg r0 -1', "VALUE must be a number, not '-1'"],
    ['reg r0 0x100000000', 'VALUE must be at most 0xffffffff'],
    ['reg r0 1 2', 'usage: reg NAME [VALUE]'],
    ['reg r0 1 --core 1', '--core must be at most 0'],
    ['reg r0 --core', '--core needs a value'],
    ['reg cpsr 0', 'there is no mode 0x00'],
    ['translate nowhere', "ADDR must be an address or a symbol, not 'nowhere'"],
    ['r\0e\0g\0', 'the line has a NUL byte; send UTF-8, not UTF-16'],
    ['apb read 2', 'OFFSET must be a multiple of 4'],
    ['apb', 'usage: apb read OFFSET, or apb write OFFSET VALUE'],
  ])('refuses `%s` with the cause', async (line, cause) => {
    const { client, core } = await connect();
    expect(await client.monitor(line)).toBe(`error: ${cause}\n`);
    expect(core.words[0]).toBe(0);
  });

  it('restarts without an image from the address that first ran, with RAM kept', async () => {
    const { client, core } = await connect();
    await client.ok(`M5000,8:${COUNTER}`);
    await client.setRegister(15, 0x5000);
    await client.resume('s');
    expect((await client.json('reset init')).cores[0]).toMatchObject({ pc: 0x5000, running: false });
    expect([await client.register(0), await client.request('m5000,8')]).toEqual([0, COUNTER]);
    await client.monitor('reset run');
    await until(() => core.words[0] > 10);
    expect((await client.json('reset')).cores[0]).toMatchObject({ pc: 0x5000, running: true });
    expect((await client.json('stop')).cores[0].running).toBe(false);
  });
});

describe('the monitor socket', () => {
  it('serves commands while the machine runs, and tells a waiting GDB of a halt', async () => {
    const { client, monitorPort } = await connect();
    await client.ok(`M0,8:${COUNTER}`);
    const stop = client.resume();
    const monitor = await monitorSocket(monitorPort);
    await until(async () => (await monitor.json('reg r0')).value > 10);
    expect(await monitor.ask('halt')).toMatch(/^core 0: halted at 0x0000000[04] \(/);
    expect((await stop).signal).toBe(2);
    expect(await monitor.ask('phys on')).toMatch(/^error: /);
    expect((await monitor.json('resume')).cores[0].running).toBe(true);
  });

  async function exchange(port, text) {
    const socket = await openSocket(port);
    let answer = '';
    socket.on('data', (bytes) => (answer += bytes)).end(text);
    await closing(socket);
    return answer;
  }

  it('answers all that a script sends before it closes, whatever its line ends', async () => {
    const { monitorPort } = await serveInProcess();
    const script = `\ufeffreg r0 7\r\n\r\n# a note\nreg r0\r${'reg r0\n'.repeat(2999)}reg r0`;
    expect(await exchange(monitorPort, script)).toBe('r0 = 0x00000007\n'.repeat(3002));
  });

  it.each(['POST / HTTP/1.1', 'GET /reg HTTP/1.0', 'PROPFIND /x HTTP/1.1'])(
    'drops a client that opens with %s',
    async (line) => {
      const { monitorPort, core } = await serveInProcess();
      expect(await exchange(monitorPort, `${line}\r\n\r\nreg r0 1\n`)).toBe('');
      expect(core.words[0]).toBe(0);
    },
  );

  it('refuses an endless line', async () => {
    const { monitorPort } = await serveInProcess();
    expect(await exchange(monitorPort, 'x'.repeat(1 << 20))).toBe(
      `error: the line is longer than ${MAX_LINE_LENGTH} characters\n`,
    );
  });
});
