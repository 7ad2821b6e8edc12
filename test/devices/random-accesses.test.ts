import fc from 'fast-check';
import { expect, test } from 'vitest';
import { boardMachine, elapse } from '../support/devices.js';

const offset = fc.oneof(fc.nat(0x4f), fc.nat(0x11f), fc.nat(0x1003), fc.integer({ min: 0xf00, max: 0xf2f }));
const access = fc.record({
  device: fc.nat(),
  offset,
  size: fc.constantFrom(4, 4, 4, 2, 1),
  value: fc.oneof(fc.nat(0xff), fc.integer()),
  core: fc.nat(2),
  secure: fc.boolean(),
  write: fc.boolean(),
  delay: fc.nat(3000),
});

test.each([
  ['vexpress-a15', {}],
  ['virt', { secure: true }],
])('no access to a device of %s throws, or makes time stand still; and a peek changes nothing', (board, options) => {
  const machine = boardMachine(board, { cores: 2, ...options });
  const { bus, snapshots } = machine;
  const devices = bus.mappings.filter(({ device, name }) => device && !/absent|debug/.test(name));
  const state = () => JSON.stringify(snapshots.save().slice(snapshotsBeforeBoard));
  const snapshotsBeforeBoard = snapshots.save().findIndex((saved) => 'edgeTriggered' in saved);
  const property = fc.property(fc.array(access, { minLength: 200, maxLength: 200 }), (accesses) => {
    const addressOf = ({ device, offset, size }) => devices[device % devices.length].base + offset - (offset % size);
    for (const each of accesses) {
      const requester = { core: machine.cores[each.core], secure: each.secure, privileged: true };
      if (each.write) bus.write(addressOf(each), each.size, each.value, requester);
      else bus.read(addressOf(each), each.size, requester);
      elapse(machine, each.delay);
    }
    const before = state();
    for (const each of accesses) bus.read(addressOf(each), each.size, { secure: true, privileged: true, peek: true });
    expect(state()).toBe(before);
  });
  fc.assert(property, { seed: 15, numRuns: 60 });
});
