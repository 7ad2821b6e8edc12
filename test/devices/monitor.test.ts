import { expect, test } from 'vitest';
import { registersAt } from '../support/devices.js';
import { GICC, GICD } from '../support/gic.js';
import { BINUTILS, debugAssembly } from '../support/served.js';
import { describeWith } from '../support/tools.js';

describeWith(BINUTILS, 'monitor gic, irq and async-abort', () => {
  test('an input that is held shows as pending, until it is released', async () => {
    const { client, machine } = await debugAssembly('b .');
    expect(await client.monitor('gic')).toMatch(/Distributor: disabled[^]*running priority 0xff, signal none/);
    const [gicd, gicc] = [0xe0001000, 0xe0002000].map((base) => registersAt(machine, base));
    gicd.write(GICD.CTLR, 1);
    gicd.write(GICD.ISENABLER + 4, 1 << 8);
    gicc.write(GICC.CTLR, 1);
    gicc.write(GICC.PMR, 0xf0);
    await client.monitor('irq 40 on');
    expect(await client.monitor('gic')).toMatch(/signal IRQ[^]*40 +SPI +0 +0x00 +level +0 +enabled, pending, forced/);
    await client.monitor('irq 40 off');
    expect(await client.json('gic')).toMatchObject({
      cpuInterface: { signal: 'none', priorityMask: 0xf0 },
      interrupts: expect.arrayContaining([expect.objectContaining({ id: 40, enabled: true, pending: false })]),
    });
  });

  test('async-abort waits for CPSR.A, then enters Abort mode', async () => {
    const { client, core, at } = await debugAssembly('nop; cpsie a; unmasked: b .');
    await client.monitor('async-abort');
    expect(await client.monitor('reg ISR')).toContain('0x00000100');
    await client.ok('Z0,10,4');
    await client.resume();
    expect([core.pc, core.words[14] - 8]).toEqual([0x10, at.unmasked]);
    expect(await client.monitor('reg DFSR')).toContain('0x00000406');
  });

  test('an ID that has no input is refused', async () => {
    const { client } = await debugAssembly('b .');
    for (const [id, cause] of Object.entries({ 3: 'is an SGI', 16: 'no PPI', 256: 'is 255' })) {
      await client.monitor(`irq ${id} on`).catch(() => {});
      expect(client.console).toMatch(new RegExp(`error: .*${cause}`));
    }
  });
});
