import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { IniFile } from '../../server/trace/ini.js';
import { liveTrace } from '../../server/trace/recorded-trace.js';
import { peekRegister } from '../../src/cpu/register-access.js';
import { SymbolTable } from '../../src/machine/images/symbols.js';
import { Machine } from '../../src/machine/machine.js';
import { startCapture, stopCapture } from '../../src/trace/capture.js';
import { Etm } from '../../src/trace/layout.js';
import { PTM_REGISTERS } from '../../src/trace/registers.js';
import { ENGINES, HOST, runTo } from '../support/cpu.js';
import { Debugger } from '../support/debug.js';
import { describeWith, SILICON } from '../support/tools.js';
import {
  decodeOurselves,
  decodeWithOpenCsd,
  expectSameAddresses,
  OPENCSD,
  packetsOf,
  ptmPort,
  save,
} from './support.js';

const RUNS = { short: [0x80000558, 0x8000055c], long: [0x80000554, 0x80000594] };

function open(name, file) {
  return new IniFile(file, readFileSync(join(SILICON, name, file), 'utf8'));
}

/** From Debug state, one step and then a run, with a halt after each. */
function replay(name, engine) {
  const machine = new Machine({ memory: 16 << 20, engine });
  const dumps = open(name, 'device1.ini');
  for (const dump of ['dump1', 'dump2', 'dump3']) {
    machine.bus.writeBytes(
      dumps.number(dump, 'address'),
      readFileSync(join(SILICON, name, dumps.text(dump, 'file'))),
      HOST,
    );
  }
  machine.board.start(RUNS[name][0]);
  machine.cores[0].words[13] = 0x8008e268;
  const probe = new Debugger(machine).enable().halt();
  startCapture(machine, machine.cores, { returnStack: true });
  ptmPort(machine).write(Etm.SYNCFR, 0x400);
  probe.restart().run(1);
  probe.halt().restart();
  runTo(machine, RUNS[name][1]);
  probe.halt();
  stopCapture(machine.cores);
  return machine;
}

/** One entry for each waypoint, and one for each periodic I-sync. */
function waypointsOf(folder) {
  return packetsOf(folder).flatMap((packet) => {
    if (packet.startsWith('ASYNC')) return [];
    if (packet.includes('(Periodic)')) return ['sync'];
    return /^ATOM.*; ([EN]+);/.exec(packet)?.[1].split('') ?? [packet];
  });
}

function afterSyncs(waypoints) {
  const near = new Set();
  const flow = [];
  for (const waypoint of waypoints) {
    if (waypoint !== 'sync') flow.push(waypoint);
    else for (let distance = 0; distance < 64; distance++) near.add(flow.length + distance);
  }
  return { flow, near };
}

describeWith([SILICON, OPENCSD], 'replaying the traces of a real Cortex-A15', () => {
  it.each(ENGINES)('gives the bytes of `short` on the %s', (engine) => {
    const { bytes } = liveTrace(replay('short', engine).cores[0]).stream;
    expect(Buffer.from(bytes).toString('hex')).toBe(readFileSync(join(SILICON, 'short/PTM_0_2.bin'), 'hex'));
  });

  it('gives the 192,073 instructions of `long`, in both decoders', () => {
    const machine = replay('long', 'compiler');
    const folder = save({ machine, symbols: new SymbolTable() });
    const [real] = Object.values(decodeWithOpenCsd(join(SILICON, 'long'), machine).decoded);
    expect(real).toHaveLength(192_073);
    expectSameAddresses(Object.values(decodeWithOpenCsd(folder, machine).decoded)[0], real);
    expectSameAddresses(decodeOurselves(folder, machine)[0], real);
    expectSameAddresses(decodeOurselves(join(SILICON, 'long'), machine)[0], real);
  });

  it('gives the packets of `long`, except just after a periodic sync', () => {
    const machine = replay('long', 'auto');
    const ours = afterSyncs(waypointsOf(save({ machine, symbols: new SymbolTable() })));
    const real = afterSyncs(waypointsOf(join(SILICON, 'long')));
    const differing = real.flow.flatMap((waypoint, index) => (waypoint === ours.flow[index] ? [] : [index]));
    expect(ours.flow).toHaveLength(real.flow.length);
    expect(differing.filter((index) => !ours.near.has(index) && !real.near.has(index))).toEqual([]);
    expect(differing.length).toBeLessThan(real.flow.length / 200);
    const { bytes } = liveTrace(machine.cores[0]).stream;
    const realBytes = readFileSync(join(SILICON, 'long/PTM_0_2.bin'));
    expect(Buffer.from(bytes.subarray(0, 1024)).equals(realBytes.subarray(0, 1024))).toBe(true);
    expect(Math.abs(bytes.length / realBytes.length - 1)).toBeLessThan(0.005);
  });

  it('reads back the values that the chip has in its registers', () => {
    const machine = new Machine({ memory: 16 << 20 });
    const ptm = ptmPort(machine);
    const text = readFileSync(join(SILICON, 'short/device5.ini'), 'utf8');
    const dumped = [...text.matchAll(/^(\w+)\(id:(\w+)\)=(\w+)/gm)].map(([, name, id, value]) => [
      name,
      4 * id,
      +value,
    ]);
    ptm.write(Etm.OSLAR, 0);
    for (const [, offset, value] of dumped) ptm.write(offset, value);
    expect(dumped.map(([name, offset]) => [name, offset, ptm.read(offset)])).toEqual(dumped);
    for (const row of PTM_REGISTERS) {
      const found = dumped.find(([name]) => name === row.name);
      if (found) expect([row.name, row.mapped.offset, peekRegister(machine.cores[0], row)]).toEqual(found);
    }
  });
});
