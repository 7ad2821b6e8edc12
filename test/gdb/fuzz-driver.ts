// Usage: fuzz-driver packets|agent|monitor CASES FILES_DIR. Mutates valid input from a fixed seed, and prints how the
// cases ended. The server reports a fault of its own on standard error.
import { PassThrough } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { evaluate } from '../../server/gdb/agent/evaluate.js';
import { decodeExpression } from '../../server/gdb/agent/expression.js';
import { PACKETS } from '../../server/gdb/packet-table.js';
import { GdbServer } from '../../server/gdb/server.js';
import { Runner } from '../../server/host/runner.js';
import { Session } from '../../server/host/session.js';
import { executeLine } from '../../server/monitor/execute.js';
import { MONITOR_COMMANDS } from '../../server/monitor/table.js';
import { Channel } from '../../server/net/channel.js';
import { Probe } from '../../server/probe/probe.js';
import { InputError } from '../../src/input-error.js';
import { Random } from '../support/random.js';
import { packet, toHex } from '../support/remote.js';

const [parser, cases, filesDir] = process.argv.slice(2);
const CASES_PER_CONNECTION = 200;

const random = new Random(0x15db6);

const TOKENS = [...',;:$#}*-\x03\0 "', '0', '-1', '1', '4', 'ff', 'ffffffff', '100000000', 'f'.repeat(30), 'X', '\xff'];

function mutate(text, seeds) {
  for (let edits = random.below(4); edits > 0; edits--) {
    const at = random.below(text.length + 1);
    const insert = random.pick([
      () => '',
      () => random.pick(TOKENS),
      () => String.fromCharCode(random.below(256)),
      () => random.pick(seeds).slice(random.below(8)),
    ])();
    text = text.slice(0, at) + insert + text.slice(at + random.below(3));
  }
  return text;
}

const session = new Session({ board: 'bare', cores: 2, memory: 1 << 20, filesDir, output() {} });
const runner = new Runner(session);
const probe = new Probe(session, runner, 'probe', { notice() {}, exited() {} });
const { machine } = session;
const outcomes = { accepted: 0, refused: 0 };

const PRINTF = `220122022200220034020008${toHex('%5d %s\n\0')}27`;
const EXPRESSIONS = [
  '26000d2208031916202205130e20001322012727',
  '25ffffffffffffffff28330b2b32002a2027',
  '2201220209220305122100 0c27'.replace(' ', ''),
  PRINTF,
];

async function fuzzPackets() {
  const seeds = [
    ...PACKETS.map(({ name }) => name),
    ...[
      'm100,20',
      'x100,20',
      'M100,2:abcd',
      'X100,2:a}]',
      'p19',
      'P0f=00100000',
      'P19=d3010000',
      'Pa0=01000000',
      `G${'d3'.repeat(68)}`,
    ],
    ...[
      'Hg2',
      'Hc-1',
      'T1',
      'qThreadExtraInfo,1',
      'vCont;c',
      'vCont;s:1;c',
      'vCont;r0,40:2',
      'vCont;t',
      'C05;100',
      'QNonStop:1',
      'QNonStop:0',
    ],
    ...[
      'Z0,100,4',
      'z0,100,4',
      'Z1,4,2;X3,220127',
      `Z0,8,4;cmds:0,X15,${PRINTF}`,
      'z1,4,2',
      'Z2,103,19',
      'z2,103,19',
      'Z4,0,1000',
    ],
    ...[
      'qCRC:0,100',
      'qSearch:memory:0;100;ab',
      'qXfer:features:read:target.xml:0,40',
      'qXfer:threads:read::0,40',
      'vFlashErase:0,40000',
    ],
    ...[
      'vFlashWrite:0:ab',
      `qRcmd,${toHex('reg r0')}`,
      'vRun;;61',
      'vKill;1',
      'vAttach;1',
      'R00',
      'qSupported:error-message+;memory-tagging+',
    ],
  ];
  const server = new GdbServer(probe, { memoryMap: true, restartsAfterKill: true, console: true, onClosed() {} });
  server.printOnHost = () => {};
  for (let done = 0; done < Number(cases);) {
    const [input, output] = [new PassThrough(), new PassThrough()];
    const channel = new Channel(input, output);
    output.on(
      'data',
      (bytes) => outcomes[/^\+?\$(E|#)|^-/.test(bytes.toString('latin1', 0, 3)) ? 'refused' : 'accepted']++,
    );
    server.accept(channel);
    for (let left = CASES_PER_CONNECTION; left > 0 && channel.open; left--, done++) {
      const framed = packet(mutate(random.pick(seeds), seeds));
      const bytes = random.below(10) === 0 ? Buffer.from(mutate(framed.toString('latin1'), seeds), 'latin1') : framed;
      const cut = random.below(bytes.length + 1);
      input.write(bytes.subarray(0, cut));
      input.write(bytes.subarray(cut));
      while (input.readableLength > 0 && channel.open) await setImmediate();
    }
    input.end();
    while (channel.open) await setImmediate();
  }
}

function fuzzAgent() {
  const seeds = EXPRESSIONS.map((code) => Buffer.from(code, 'hex').toString('latin1'));
  const target = {
    bigEndian: false,
    register: BigInt,
    read: (address, data) => machine.cores[0].mmu.peek(address, data),
    print() {},
  };
  for (let done = 0; done < Number(cases); done++) {
    try {
      evaluate(decodeExpression(Buffer.from(mutate(random.pick(seeds), seeds), 'latin1')), target);
      outcomes.accepted++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      outcomes.refused++;
    }
  }
}

async function fuzzMonitor() {
  const words = [
    '0',
    '1',
    '40',
    '0x10088',
    '0x10090',
    '0x18000',
    '0xffffffff',
    'r0',
    'cpsr',
    'SCTLR',
    'DBGBCR0',
    'TTBCR',
    'dbgen',
    'svc',
  ];
  const fill = (term) => (/^[A-Z]/.test(term) ? random.pick(words) : random.pick(term.split('|')));
  const seeds = MONITOR_COMMANDS.map(({ usage }) => usage);
  for (let done = 0; done < Number(cases); done++) {
    const terms = random.pick(seeds).replace(/\[([^\]]*)\]/g, (_, optional) => (random.below(2) ? optional : ''));
    const line = mutate(terms.split(/ +/).map(fill).join(' ') + random.pick(['', ' --json', ' --core 1']), seeds);
    const answer = executeLine(line, { session, machine, probe, core: machine.cores[0], gdb: {} });
    if (!answer.endsWith('\n')) throw new Error(`no whole line for ${JSON.stringify(line)}`);
    outcomes[answer.startsWith('error: ') ? 'refused' : 'accepted']++;
    if (done % CASES_PER_CONNECTION === 0) await setImmediate();
  }
}

const FUZZERS = { packets: fuzzPackets, agent: fuzzAgent, monitor: fuzzMonitor };
await FUZZERS[parser]();
runner.pause();
console.log(JSON.stringify({ ...outcomes, heap: process.memoryUsage().heapUsed }));
