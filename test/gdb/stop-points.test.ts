import { describe, expect, it } from 'vitest';
import { ENGINES } from '../support/cpu.js';
import { PC, toHex } from '../support/remote.js';
import { BINUTILS, DEBUG_MODES, debugAssembly } from '../support/served.js';
import { describeWith } from '../support/tools.js';

const ACCESSES = `
        ldr r0, =0x20000
        mov r1, #7
load:   ldr r2, [r0, #8]
store:  str r1, [r0, #8]
        ldr r2, [r0, #4]
        strb r1, [r0, #12]
many:   ldm r0, {r2-r5}
        ldrd r2, r3, [r0]
pair:   ldrd r2, r3, [r0, #4]
vector: vld1.8 {d0-d1}, [r0]
skewed: ldr r2, [r0, #5]
        str r1, [r0, #12]
stores: stm r0, {r2-r5}
vstore: vst1.32 {d0-d1}, [r0]
byte:   strb r1, [r0, #11]
end:    b end`;

const WITH_MMU = `
        ldr r0, =0x4000
        ldr r1, =0x00000c02
        str r1, [r0]
        ldr r1, =0x00008c02     @ read-only
        ldr r2, =0x7000
        str r1, [r2]            @ at 0xc0000000
        mcr p15, 0, r0, c2, c0, 0
        mov r0, #1
        mcr p15, 0, r0, c3, c0, 0
        mrc p15, 0, r0, c1, c0, 0
        orr r0, #1
        mcr p15, 0, r0, c1, c0, 0
        isb
        ldr pc, =high + 0xc0000000
high:   nop
target: b target`;

const COUNTER = 'loop: add r0, #1\n test: nop\n b loop';

/** Runs to `end`, stepping over each watchpoint as GDB does, and returns the stops before it. */
async function watchStops({ client, hex, at }, watch) {
  await client.ok(`Z0,${hex.end},4`);
  for (const stops = []; ;) {
    await client.ok(`Z${watch}`);
    const stop = await client.resume();
    if (stop.pc === at.end) return stops;
    stops.push(stop);
    await client.ok(`z${watch}`);
    await client.resume('s');
  }
}

describeWith(BINUTILS, 'breakpoints and watchpoints', () => {
  describe.each(DEBUG_MODES.flatMap((mode) => ENGINES.map((engine) => [mode, engine])))(
    'in %s mode on the %s',
    (debugMode, engine) => {
      const options = { debugMode, engine };

      it('stops before the access, with an address inside the range (point 6)', async () => {
        const { client, at } = await debugAssembly(ACCESSES, options);
        await client.ok('Z2,2000a,1');
        expect(await client.resume()).toMatchObject({ signal: 5, pc: at.store, watch: '2000a' });
        expect(await client.word(0x20008)).toBe(0);
        expect(await client.resume('s')).toMatchObject({ pc: at.store, watch: '2000a' });
      });

      it.each([
        [2, 'watch', ['store', 'stores', 'vstore', 'byte']],
        [3, 'rwatch', ['load', 'many', 'pair', 'vector', 'skewed']],
        [4, 'awatch', ['load', 'store', 'many', 'pair', 'vector', 'skewed', 'stores', 'vstore', 'byte']],
      ])('Z%i reports %s for exactly the accesses that overlap (point 7)', async (type, reason, labels) => {
        const guest = await debugAssembly(ACCESSES, options);
        const stops = await watchStops(guest, `${type},20008,4`);
        expect(stops.map(({ pc }) => pc)).toEqual(labels.map((label) => guest.at[label]));
        for (const stop of stops) expect(stop[reason]).toMatch(/^2000[89ab]$/);
      });

      it('watches a long unaligned range to the byte', async () => {
        const fill = 'ldr r0, =0x20000\n loop: strb r1, [r0], #1\n tst r0, #0x100\n beq loop\n end: b end';
        const stops = await watchStops(await debugAssembly(fill, options), '2,20013,65');
        expect(stops.map(({ watch }) => parseInt(watch, 16))).toEqual(
          Array.from({ length: 0x65 }, (_, n) => 0x20013 + n),
        );
      });

      it.each([2, 3, 4])('matches Z0 of kind %i by address, and keeps it out of memory (point 8)', async (kind) => {
        const { client, at, hex } = await debugAssembly('nop\n wide: add.w r0, r0, #1\n b .', {
          ...options,
          thumb: true,
        });
        const before = await client.request(`m${hex.wide},4`);
        await client.ok(`Z0,${hex.wide},${kind}`);
        expect(await client.request(`m${hex.wide},4`)).toBe(before);
        expect(await client.resume()).toMatchObject({ pc: at.wide, swbreak: '' });
      });

      it.each([0, 1])('fires Z%i in a read-only page that is mapped only later (point 9)', async (type) => {
        const { client, at } = await debugAssembly(WITH_MMU, options);
        const high = 0xc0000000 + at.target;
        await client.ok(`Z${type},${high.toString(16)},4`);
        expect((await client.resume()).pc).toBe(high);
        expect(await client.word(high)).toBe(await client.word(at.target));
        expect((await client.json(`translate ${high}`)).mapping).toMatchObject({
          physical: at.target,
          privileged: 'r-x',
        });
        expect(await client.monitor('mmu')).toContain('0xc0000000-0xc00fffff -> 0x00000000 privileged r-x');
        expect(await client.monitor('translate 0x500000')).toContain('translation fault at stage 1 level 1');
        expect(await client.request('m500000,4')).toBe('E01');
        await client.monitor('phys on');
        expect(await client.request('m500000,4')).toBe('00000000');
        expect(await client.request(`m${high.toString(16)},4`)).toBe('E01');
      });

      it.each([0, 1])('evaluates the condition of Z%i in the server', async (type) => {
        const { client, at, hex } = await debugAssembly(COUNTER, options);
        const r0Is = (value) => `X8,26000023${value.toString(16).padStart(4, '0')}1327`;
        await client.ok(`Z${type},${hex.test},4;${r0Is(5)}`);
        await client.ok(`Z${type},${hex.test},4;${r0Is(1500)}${r0Is(1200)}`);
        expect((await client.resume()).pc).toBe(at.test);
        expect(await client.register(0)).toBe(1200);
      });
    },
  );

  it.each([false, true])('continues past a BKPT in the program, Thumb %s (point 10)', async (thumb) => {
    const { client, at, hex } = await debugAssembly('one: bkpt 1\n two: bkpt 2\n add: add r0, #1\n end: b end', {
      thumb,
    });
    await client.ok(`Z0,${hex.end},4`);
    expect(await client.resume()).toEqual({ signal: 5, thread: 1, pc: at.one });
    expect((await client.resume()).pc).toBe(at.two);
    expect((await client.resume('s')).pc).toBe(at.add);
    expect((await client.resume()).pc).toBe(at.end);
    await client.setRegister(PC, at.one);
    expect((await client.resume()).pc).toBe(at.one);
  });

  it.each([0, 1])('runs the commands of Z%i in place of stopping', async (type) => {
    const { client, at, hex } = await debugAssembly(COUNTER);
    const printR0 = `2600002200220034010004${toHex('%d,\0')}27`;
    await client.ok(`Z${type},${hex.test},4;cmds:0,X10,${printR0}`);
    await client.ok(`Z0,${hex.loop},4;X7,26000022031327`);
    expect((await client.resume()).pc).toBe(at.loop);
    expect(client.console).toBe('1,2,3,');
  });

  it('stops where a condition cannot be evaluated', async () => {
    const { client, at, hex } = await debugAssembly(COUNTER);
    await client.ok(`Z0,${hex.test},4;X7,24700000001927`);
    expect((await client.resume()).pc).toBe(at.test);
  });

  it('has no limit in transparent mode', async () => {
    const { client, at, hex } = await debugAssembly(COUNTER, { debugMode: 'transparent' });
    for (let n = 0; n < 40; n++) await client.ok(`Z${1 + (n % 4)},${(0x30000 + 4 * n).toString(16)},4`);
    await client.ok(`Z1,${hex.test},4`);
    expect(await client.resume()).toMatchObject({ pc: at.test, hwbreak: '' });
  });
});
