import { hex } from '../../../src/bits.js';
import { arm, type Check, check, expectBits, expectThat, expectWord, passiveCheck, trm } from '../check.js';
import { Component } from '../component.js';
import { cp15, DRAR, DSAR, mrrc } from '../instructions.js';
import { Dbg, MEMORY_MAP, MOST_CORES } from '../registers.js';

const CORESIGHT_CLASS = 0xb105900d;
const ROM_TABLE_CLASS = 0xb105100d;
const R2P0 = 0x412fc0f0;
/** Peripheral IDs 0 to 3 without the revision. */
const DESIGNER_AND_PART = 0x000fffff;
/** Trace sources, monitors and so on, as CoreSight numbers them. */
const DEVICE_TYPES = { debug: 0x15, pmu: 0x16, cti: 0x14, ptm: 0x13 } as const;
/** Of the processor ID registers, which are in the order of CRm and Op2. */
const PROCESSOR_IDS = [0, 1, 2, 3, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21];
const END_OF_MAP = 0x20000;

export const IDENTIFICATION: readonly Check[] = [
  passiveCheck(trm('10.4.1'), 'DBGDIDR gives v7.1, the comparators and the revision', async ({ debug }) => {
    const midr = await debug.read(Dbg.MIDR);
    expectBits('MIDR', midr, 0xff0ffff0, 0x410fc0f0);
    await debug.expect('DBGDIDR', Dbg.DIDR, 0x3515f000 | ((midr >> 16) & 0xf0) | (midr & 0xf));
  }),

  passiveCheck(trm('10.4.20'), 'DBGDEVID0 lists the features; DBGDEVID1 and DBGDEVID2 answer', async ({ debug }) => {
    await debug.expect('DBGDEVID0', Dbg.DEVID, 0x01110f13);
    await debug.read(Dbg.DEVID1);
    await debug.read(Dbg.DEVID2);
  }),

  passiveCheck(arm('C11.11'), "DBGDEVTYPE names a processor's debug logic", ({ debug }) =>
    debug.expect('DBGDEVTYPE', Dbg.DEVTYPE, DEVICE_TYPES.debug),
  ),

  passiveCheck(trm('10.4.21'), 'DBGPID0 to DBGPID7 name the Cortex-A15', async ({ debug }) => {
    const id = await debug.readId(Dbg.PID0);
    expectBits('DBGPID0-3', id, DESIGNER_AND_PART, 0x000bbc0f);
    if ((await debug.read(Dbg.MIDR)) === R2P0) expectWord('DBGPID0-3', id, 0x002bbc0f);
    expectWord('DBGPID4-7', await debug.readId(Dbg.PID4), 0x04);
  }),

  passiveCheck(trm('10.4.22'), 'DBGCID0 to DBGCID3 name a CoreSight component', async ({ debug }) =>
    expectWord('DBGCID0-3', await debug.readId(Dbg.CID0), CORESIGHT_CLASS),
  ),

  passiveCheck(trm('10.6.1'), 'the ROM table lists components where table 10-25 has them', async (target) => {
    expectWord("the ROM table's class", await target.rom.readId(Dbg.CID0), ROM_TABLE_CLASS);
    const listed = await target.components();
    const kinds = new Map<number, keyof typeof DEVICE_TYPES>();
    for (let core = 0; core < MOST_CORES; core++) {
      for (const kind of ['debug', 'pmu', 'cti', 'ptm'] as const) kinds.set(MEMORY_MAP[kind](core), kind);
      const [debug, cti] = [MEMORY_MAP.debug(core), MEMORY_MAP.cti(core)].map((offset) => listed.includes(offset));
      expectThat(debug === cti, `core ${core} has only one of a debug unit and a CTI`);
      expectThat(debug || core !== target.core.id, `core ${core} is not listed`);
    }
    for (const offset of listed.filter((offset) => offset >= 0 && offset < END_OF_MAP)) {
      const kind = kinds.get(offset);
      expectThat(kind !== undefined, `there is an entry for the reserved offset ${hex(offset, 5)}`);
      if (!kind || (kind !== 'cti' && offset !== MEMORY_MAP[kind](target.core.id))) continue;
      const component = new Component(target.port, offset);
      expectWord(`the class at ${hex(offset, 5)}`, await component.readId(Dbg.CID0), CORESIGHT_CLASS);
      await component.expect(`the device type at ${hex(offset, 5)}`, Dbg.DEVTYPE, DEVICE_TYPES[kind]);
    }
  }),

  check(trm('10.3'), 'the processor ID registers at 0xD00 equal those of CP15', async ({ core, debug }) => {
    for (const index of PROCESSOR_IDS) {
      const expected = await core.readCoprocessor(cp15(0, 0, index >> 3, index & 7));
      await debug.expect(`processor ID register ${index}`, Dbg.MIDR + 4 * index, expected);
    }
  }),

  check(trm('10.4.9'), 'DBGDRAR leads software to the ROM table', async (target) => {
    await target.mappedAddress();
    const drar = await target.core.readCoprocessor(DRAR);
    expectBits('DBGDRAR', drar, 0xfff, 0b11);
    for (const offset of [0, 4, Dbg.CID0 + 4]) {
      const word = await target.core.load((drar & ~0xfff) + offset);
      await target.rom.expect(`the ROM table's word at ${hex(offset, 3)}`, offset, word);
    }
  }),

  check(trm('10.4.14'), "DBGDSAR leads software to its own core's registers", async (target) => {
    const base = await target.mappedAddress();
    await target.debug.write(Dbg.BVR, 0x5e1f0000);
    expectWord('DBGBVR0 in memory', await target.core.load(base + Dbg.BVR), 0x5e1f0000);
  }),

  check(trm('10.4.9'), 'DBGDRAR and DBGDSAR have 64-bit forms', async ({ core }) => {
    for (const [name, register] of Object.entries({ DBGDRAR: DRAR, DBGDSAR: DSAR })) {
      const low = await core.readCoprocessor(register);
      await core.execute(mrrc(register));
      expectWord(`the low word of ${name}`, await core.get(0), low);
      const high = await core.get(1);
      const extended = register === DSAR ? (high << 24) >> 24 : high & 0xff;
      expectWord(`the high word of ${name}`, high, extended);
    }
  }),
];
