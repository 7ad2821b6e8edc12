import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { littleEndianWords } from '../support/image-files.js';
import { A32, sessionWith } from '../support/session.js';
import { scratchFolder } from '../support/tools.js';

// prettier-ignore
const SYS = {
  OPEN: 1, CLOSE: 2, WRITEC: 3, WRITE0: 4, WRITE: 5, READ: 6, READC: 7, ISERROR: 8, ISTTY: 9, SEEK: 0xa, FLEN: 0xc,
  TMPNAM: 0xd, REMOVE: 0xe, RENAME: 0xf, CLOCK: 0x10, TIME: 0x11, SYSTEM: 0x12, ERRNO: 0x13, GET_CMDLINE: 0x15,
  HEAPINFO: 0x16, EXIT: 0x18, EXIT_EXTENDED: 0x20, ELAPSED: 0x30, TICKFREQ: 0x31,
};
const ERRNO = { EPERM: 1, ENOENT: 2, EBADF: 9, EACCES: 13, EFAULT: 14, EISDIR: 21, EINVAL: 22, EMFILE: 24, EFBIG: 27 };
const MODE = { r: 0, 'r+': 2, w: 4, 'w+': 6, a: 8 };
const BLOCK = 0x10000;
const BUFFER = 0x20000;
const RAM_END = 16 << 20;
const UNMAPPED = 0x70000000;

/** A guest whose calls the test makes up. A string among a call's fields is replaced by its address. */
function guest(options = {}) {
  const { session, machine, core, printed } = sessionWith([A32.svc], options);
  const bytes = (address, length) => {
    const data = Buffer.alloc(length);
    core.mmu.peek(address, data);
    return data;
  };
  const execute = (operation, parameter) => {
    const place = (field, index) => {
      if (typeof field !== 'string') return field;
      core.mmu.poke(BLOCK + 0x1000 * (index + 1), Buffer.from(`${field}\0`));
      return BLOCK + 0x1000 * (index + 1);
    };
    if (Array.isArray(parameter)) core.mmu.poke(BLOCK, littleEndianWords(parameter.map(place)));
    core.words.set([operation, Array.isArray(parameter) ? BLOCK : place(parameter, 0)]);
    core.jump(0x8000);
    const { events } = machine.run({ instructions: 1 });
    session.output.flush();
    return events;
  };
  const call = (operation, parameter = 0) => (execute(operation, parameter), core.words[0]);
  return {
    ...{ session, machine, core, printed, bytes, execute, call },
    path: (name) => join(session.files.root, name),
    open: (name, mode) => call(SYS.OPEN, [name, MODE[mode], Buffer.byteLength(name)]),
    read: (handle, length) => bytes(BUFFER, length - call(SYS.READ, [handle, BUFFER, length])).toString('latin1'),
    words: (address, count) => Array.from({ length: count }, (_, at) => bytes(address + 4 * at, 4).readUInt32LE()),
    withErrno: (result) => [result, call(SYS.ERRNO)],
  };
}

describe('the console', () => {
  it('prints characters, strings and both streams', () => {
    const { call, open, printed } = guest();
    call(SYS.WRITEC, 'ab');
    call(SYS.WRITE0, 'c'.repeat(600));
    expect(call(SYS.WRITE, [open(':tt', 'w'), 'out', 3])).toBe(0);
    call(SYS.WRITE, [open(':tt', 'a'), 'err', 3]);
    expect(printed).toEqual({ stdout: `a${'c'.repeat(600)}out`, stderr: 'err' });
    expect(call(SYS.ISTTY, [1])).toBe(1);
  });

  it('waits in front of a read until there is input, and then sees its end', () => {
    const { session, core, machine, execute, call, open, read } = guest();
    session.input.source = { interactive: false, request() {} };
    const stdin = open(':tt', 'r');
    const time = machine.clock.now;
    expect(execute(SYS.READ, [stdin, BUFFER, 8]).map(({ kind }) => kind)).toEqual(['blocked']);
    expect([core.pc, core.words[0], machine.clock.now]).toEqual([0x8000, SYS.READ, time]);
    session.input.push(Buffer.from('xyz'));
    session.input.end();
    expect(call(SYS.READ, [stdin, UNMAPPED, 8])).toBe(8);
    expect([call(SYS.READC), read(stdin, 8), read(stdin, 8), call(SYS.READC)]).toEqual([0x78, 'yz', '', -1]);
  });
});

describe('files', () => {
  it('announces extended exit and separate streams', () => {
    const { call, open, read } = guest();
    const features = open(':semihosting-features', 'r');
    expect([call(SYS.FLEN, [features]), read(features, 4), read(features, 4)]).toEqual([5, 'SHFB', '\x03']);
    expect(open(':semihosting-features', 'w')).toBe(-1);
  });

  it('writes, seeks, reads, appends, renames and removes', () => {
    const { call, open, read, path, withErrno } = guest();
    const file = open('é.txt', 'w+');
    call(SYS.WRITE, [file, 'hello', 5]);
    call(SYS.SEEK, [file, 1]);
    expect([read(file, 2), read(file, 9), call(SYS.FLEN, [file]), call(SYS.ISTTY, [file])]).toEqual(['el', 'lo', 5, 0]);
    expect(call(SYS.CLOSE, [file])).toBe(0);
    expect(withErrno(call(SYS.CLOSE, [file]))).toEqual([-1, ERRNO.EBADF]);
    call(SYS.WRITE, [open('é.txt', 'a'), '!', 1]);
    call(SYS.WRITE, [open('é.txt', 'r+'), 'J', 1]);
    expect(withErrno(call(SYS.WRITE, [open('é.txt', 'r'), 'no', 2]))).toEqual([2, ERRNO.EBADF]);
    expect(call(SYS.RENAME, ['é.txt', 6, 'b', 1])).toBe(0);
    expect(readFileSync(path('b'), 'utf8')).toBe('Jello!');
    expect(call(SYS.REMOVE, ['b', 1])).toBe(0);
    expect(withErrno(open('b', 'r'))).toEqual([-1, ERRNO.ENOENT]);
  });

  it('makes a temporary name that can be opened', () => {
    const { call, open, bytes } = guest();
    expect([call(SYS.TMPNAM, [BUFFER, 7, 4]), call(SYS.TMPNAM, [BUFFER, 7, 64])]).toEqual([-1, 0]);
    expect(open(bytes(BUFFER, 64).toString().split('\0')[0], 'w')).toBe(1);
  });

  it('stays under --files-dir', () => {
    const top = scratchFolder();
    mkdirSync(join(top, 'root'));
    writeFileSync(join(top, 'kept'), 'kept');
    const { call, open, path, withErrno } = guest({ filesDir: join(top, 'root') });
    symlinkSync('../made', path('link'));
    writeFileSync(path('own'), '');
    for (const name of ['../kept', join(top, 'kept'), 'link']) {
      expect(withErrno(open(name, 'w'))).toEqual([-1, ERRNO.EACCES]);
    }
    expect(call(SYS.REMOVE, ['../kept', 7])).toBe(-1);
    expect([call(SYS.RENAME, ['../kept', 7, 'x', 1]), call(SYS.RENAME, ['own', 3, '../x', 4])]).toEqual([-1, -1]);
    expect([readdirSync(top), readFileSync(join(top, 'kept'), 'utf8')]).toEqual([['kept', 'root'], 'kept']);
  });

  it('opens only regular files', () => {
    const { open, path, withErrno } = guest();
    execFileSync('mkfifo', [path('pipe')]);
    expect(withErrno(open('pipe', 'r'))).toEqual([-1, ERRNO.EACCES]);
    expect(withErrno(open('.', 'r'))).toEqual([-1, ERRNO.EISDIR]);
  });

  it('limits open files, file size and transfers', () => {
    const { call, open, withErrno } = guest();
    const file = open('big', 'w');
    call(SYS.SEEK, [file, 2 ** 30]);
    expect(withErrno(call(SYS.WRITE, [file, 'x', 1]))).toEqual([1, ERRNO.EFBIG]);
    expect(withErrno(call(SYS.WRITE, [file, BUFFER, 0x7fffffff]))).toEqual([0x7fffffff, ERRNO.EINVAL]);
    for (let handle = 2; handle <= 64; handle++) expect(open('big', 'r')).toBe(handle);
    expect(withErrno(open('big', 'r'))).toEqual([-1, ERRNO.EMFILE]);
  });
});

describe('the program', () => {
  it('gets its command line, or a warning if that does not fit', () => {
    const { call, bytes, words, printed } = guest({ guestName: 'my app', args: ['a', '', 'say "x"'] });
    const line = `"my app" a "" 'say "x"'`;
    expect(call(SYS.GET_CMDLINE, [BUFFER, line.length + 1])).toBe(0);
    expect([bytes(BUFFER, line.length).toString(), words(BLOCK, 2)]).toEqual([line, [BUFFER, line.length]]);
    expect(call(SYS.GET_CMDLINE, [BUFFER, line.length])).toBe(-1);
    expect(printed.stderr).toMatch(/does not fit/);
  });

  it('gets the RAM above it as heap and stack', () => {
    const { call, words } = guest();
    call(SYS.HEAPINFO, [BUFFER]);
    expect(words(BUFFER, 4)).toEqual([0x8010, RAM_END, RAM_END, 0x8010]);
  });

  it('reads virtual time', () => {
    const { call, words, machine } = guest();
    machine.clock.skipTo(1000e9);
    call(SYS.ELAPSED, BUFFER);
    expect(words(BUFFER, 2)).toEqual([1000e9 % 2 ** 32, 232]);
    expect([call(SYS.CLOCK), call(SYS.TICKFREQ)]).toEqual([100_000, 1e9]);
    expect(Math.abs(call(SYS.TIME) - Date.now() / 1000 - 1000)).toBeLessThan(60);
  });

  it.each([
    [SYS.EXIT, 0x20026, 0],
    [SYS.EXIT, 0x20023, 1],
    [SYS.EXIT_EXTENDED, [0x20026, 42], 42],
    [SYS.EXIT_EXTENDED, [0x20026, -1], 255],
    [SYS.EXIT_EXTENDED, [0x20024, 0], 1],
  ])('ends through operation %i with %j', (operation, parameter, status) => {
    expect(guest().execute(operation, parameter)).toEqual([{ kind: 'exit', status }]);
  });

  it('is refused host commands and unknown operations, and the user is told once', () => {
    const { call, withErrno, printed } = guest();
    expect(withErrno(call(SYS.SYSTEM, ['true', 4]))).toEqual([-1, ERRNO.EPERM]);
    expect([call(0x99), call(0x99), call(SYS.ISERROR, [-1]), call(SYS.ISERROR, [5])]).toEqual([-1, -1, 1, 0]);
    expect(printed.stderr).toMatch(/^.*SYS_SYSTEM.*\n.*unknown semihosting operation 0x99\n$/);
  });
});

describe('bad parameters', () => {
  it('fail with EFAULT and print nothing', () => {
    const { call, open, withErrno, printed } = guest();
    expect(withErrno(call(SYS.OPEN, UNMAPPED))).toEqual([-1, ERRNO.EFAULT]);
    expect(withErrno(call(SYS.WRITE, [open(':tt', 'w'), RAM_END - 4, 8]))).toEqual([8, ERRNO.EFAULT]);
    expect(call(SYS.WRITE0, UNMAPPED)).toBe(-1);
    expect(printed.stdout).toBe('');
  });

  it('never escape as exceptions', () => {
    const { execute, core } = guest();
    const field = fc.constantFrom(0, 1, 2, 3, 4, 12, -1, -4, 2 ** 31, BUFFER, RAM_END - 2, UNMAPPED, ':tt', 'a', '.');
    const parameter = fc.oneof(field, fc.tuple(field, field, field, field));
    const property = fc.property(fc.constantFrom(...Object.values(SYS)), parameter, (operation, value) => {
      execute(operation, value);
      return core.pc === 0x8004;
    });
    fc.assert(property, { seed: 2, numRuns: 3000 });
  });
});

describe('going back in time', () => {
  const work = ({ call, open, read }) => {
    const file = open('log', 'w+');
    call(SYS.WRITE, [file, 'abc', 3]);
    call(SYS.SEEK, [file, 1]);
    call(SYS.WRITE0, 'once');
    return [read(file, 4), call(SYS.CLOSE, [file]), open('missing', 'r'), call(SYS.ERRNO), call(SYS.TIME)];
  };

  it('replays without a file or output', () => {
    const subject = guest();
    const { gate, snapshots } = subject.machine;
    const start = snapshots.save();
    const answers = [];
    gate.keeper = { ask: (question) => answers[answers.push(question()) - 1], tell: (output) => output() };
    const results = work(subject);
    rmSync(subject.path('log'));
    snapshots.restore(start);
    gate.keeper = { ask: () => answers.shift(), tell() {} };
    expect(work(subject)).toEqual(results);
    expect([results[0], subject.printed.stdout, existsSync(subject.path('log'))]).toEqual(['bc', 'once', false]);
  });

  it('goes on with a file that was closed in the future that is dropped', () => {
    const { call, open, read, machine } = guest();
    const file = open('first', 'w+');
    call(SYS.WRITE, [file, 'abc', 3]);
    call(SYS.SEEK, [file, 1]);
    const past = machine.snapshots.save();
    call(SYS.CLOSE, [file]);
    open('second', 'w+');
    machine.snapshots.restore(past);
    expect(read(file, 4)).toBe('bc');
  });
});
