import { execFileSync } from 'node:child_process';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { filesIn, readSnapshot } from '../../server/trace/read-snapshot.js';
import { startCapture } from '../../src/trace/capture.js';
import { bundle } from '../support/bundle.js';
import { BINUTILS } from '../support/served.js';
import { describeWith } from '../support/tools.js';
import { eventsOf, save, sessionOf, tour } from './support.js';

const CASES = Number(process.env.A15DBG_FUZZ_CASES ?? 3000);

describeWith(BINUTILS, 'reading a snapshot', () => {
  let folder;
  beforeAll(() => {
    const session = sessionOf(tour());
    startCapture(session.machine, session.machine.cores, { returnStack: true, contextId: true });
    session.machine.run({ instructions: 250 });
    folder = save(session);
  });

  function readWith(pattern, change) {
    const files = filesIn(folder);
    const read = (name) => (pattern.test(name) ? Buffer.from(change(Buffer.from(files.read(name)))) : files.read(name));
    const { traces, symbols } = readSnapshot({ ...files, read });
    return [traces.map(eventsOf), symbols.all];
  }

  const replacing = (from, to) => (bytes) => `${bytes}`.replace(from, to);

  it.each([
    ['a byte-order mark and CRLF', (bytes) => `\ufeff${bytes}`.replaceAll('\n', '\r\n')],
    ['UTF-16', (bytes) => Buffer.from(`\ufeff${bytes}`, 'utf16le')],
    ['big-endian UTF-16', (bytes) => Buffer.from(`\ufeff${bytes}`, 'utf16le').swap16()],
    ['spaces and comments', replacing(/^(\w+)=(.*)$/gm, '; note\n $1 = $2 ; note')],
  ])('takes text with %s', (_, change) => {
    expect(readWith(/\.(ini|json)$/, change)).toEqual(readWith(/^$/, change));
  });

  it.each([
    [/snapshot.ini/, replacing('1.0', '2.0'), 'snapshot.ini: its version is 2.0'],
    [/snapshot.ini/, replacing('[trace]', 'trace'), 'snapshot.ini: line 8 is neither'],
    [/ptm_0.ini/, replacing('ETMCR=', 'ETMCR=z'), "ptm_0.ini: ETMCR in [regs] must be a 32-bit number, not 'z0x"],
    [/ptm_0.ini/, replacing('PFT1.1', 'ETM4'), 'it lists no trace of a PTM'],
    [/trace.ini/, replacing('coresight', 'dstream'), 'the format must be coresight or source_data, not dstream'],
    [/trace.ini/, replacing('=trace.bin', '=gone.bin'), 'gone.bin: no such file or directory'],
    [/trace.bin/, (bytes) => bytes.subarray(1), 'trace.bin: it ends inside a frame'],
    [/symbols/, replacing('"version":1', '"version":2'), 'symbols.json: its version is 2, and this release reads 1'],
    [/symbols/, replacing('"end"', '"size"'), 'each symbol needs a name, an address and an end'],
  ])('names what is wrong with %s', (pattern, change, cause) => {
    expect(() => readWith(pattern, change)).toThrow(cause);
  });

  it('says where code is missing', () => {
    const [[events]] = readWith(/core_0_0x/, (bytes) => bytes.subarray(0, 0x200));
    expect(events.map(({ type }) => type).join()).toMatch(/block.*missing-code.*block/);
  });

  it('survives damage to any file', { timeout: 60_000 + 5 * CASES }, () => {
    const driver = bundle('test/trace/fuzz-driver.ts');
    onTestFinished(driver.remove);
    expect(execFileSync(process.execPath, [driver.path, folder, `${CASES}`], { encoding: 'utf8' })).toBe(
      `${CASES} cases\n`,
    );
  });
});
