import type { Device, Requester } from '../memory/bus.js';

/** A wire to an interrupt controller. */
export type InterruptLine = (asserted: boolean) => void;

/** A device whose registers are all words. A narrower write reaches a register only at the register's own address. */
export abstract class Peripheral implements Device {
  /** Must have no side effect when `requester.peek` is set. */
  protected abstract readWord(offset: number, requester: Requester): number;
  protected abstract writeWord(offset: number, value: number, requester: Requester): void;

  read(offset: number, _size: number, requester: Requester): number | undefined {
    return this.readWord(offset & ~3, requester) >>> (8 * (offset & 3));
  }

  write(offset: number, _size: number, value: number, requester: Requester): boolean {
    if ((offset & 3) === 0) this.writeWord(offset, value, requester);
    return true;
  }
}

/** Stands where a board has a device that is not modelled, so that a driver's probe finds nothing. */
export const ABSENT_DEVICE: Device = { read: () => 0, write: () => true };

const enum PrimeCell {
  PeripheralId = 0xfe0,
  ComponentId = 0xff0,
  Signature = 0xb105f00d,
}

/** The identification registers at the end of a PrimeCell's page, a byte in each word; zero elsewhere. */
export function primeCellId(offset: number, peripheralId: number): number {
  if (offset < PrimeCell.PeripheralId) return 0;
  const id = offset < PrimeCell.ComponentId ? peripheralId : PrimeCell.Signature;
  return (id >>> (2 * (offset & 0xc))) & 0xff;
}
