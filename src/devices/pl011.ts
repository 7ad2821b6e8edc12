import type { Machine } from '../machine/machine.js';
import type { Requester } from '../memory/bus.js';
import { type InterruptLine, Peripheral, primeCellId } from './peripheral.js';

const PERIPHERAL_ID = 0x00141011;
const FIFO_DEPTH = 16;
/** A guest that looks at the UART this often without sending is waiting for input. */
const POLLS_THAT_WAIT = 16;

const enum Register {
  DR = 0x00,
  FR = 0x18,
  ILPR = 0x20,
  IBRD = 0x24,
  FBRD = 0x28,
  LCR_H = 0x2c,
  CR = 0x30,
  IFLS = 0x34,
  IMSC = 0x38,
  RIS = 0x3c,
  MIS = 0x40,
  ICR = 0x44,
  DMACR = 0x48,
}

const enum Flag {
  RXFE = 1 << 4,
  RXFF = 1 << 6,
  TXFE = 1 << 7,
}

const enum Interrupt {
  Receive = 1 << 4,
  Transmit = 1 << 5,
  ReceiveTimeout = 1 << 6,
  Input = Receive | ReceiveTimeout,
}

const LCR_H_FEN = 1 << 4;
const CR_LBE = 1 << 7;

/** The registers that only hold what was written. */
const SETTINGS: Readonly<Record<number, { readonly writable: number; readonly reset?: number }>> = {
  [Register.ILPR]: { writable: 0xff },
  [Register.IBRD]: { writable: 0xffff },
  [Register.FBRD]: { writable: 0x3f },
  [Register.LCR_H]: { writable: 0xff },
  [Register.CR]: { writable: 0xff87, reset: 0x300 },
  [Register.IFLS]: { writable: 0x3f, reset: 0x12 },
  [Register.IMSC]: { writable: 0x7ff },
  [Register.DMACR]: { writable: 0x7 },
};

/**
 * The PL011 UART (DDI 0183). As on QEMU's boards, it works without being enabled, sends at once,
 * and interrupts for the first byte received whatever the FIFO level.
 */
export class Pl011 extends Peripheral {
  onOutput: (byte: number) => void = () => {};
  private readonly state: { settings: Record<number, number>; received: number[]; rawStatus: number; polls: number };

  constructor(
    private readonly machine: Machine,
    private readonly interrupt: InterruptLine,
  ) {
    super();
    this.state = machine.snapshots.track({ settings: {}, received: [], rawStatus: 0, polls: 0 });
  }

  reset(): void {
    for (const [offset, { reset = 0 }] of Object.entries(SETTINGS)) this.state.settings[Number(offset)] = reset;
    this.state.received = [];
    this.state.polls = 0;
    this.setStatus(0);
  }

  get interruptsOnInput(): boolean {
    return (this.state.settings[Register.IMSC] & Interrupt.Input) !== 0;
  }

  /** Whether the guest takes input here: by interrupt, or because it has been seen to poll since the last reset. */
  get listening(): boolean {
    return this.interruptsOnInput || this.state.polls === POLLS_THAT_WAIT;
  }

  /** How many more bytes the receive FIFO holds. */
  get room(): number {
    const depth = this.state.settings[Register.LCR_H] & LCR_H_FEN ? FIFO_DEPTH : 1;
    return Math.max(0, depth - this.state.received.length);
  }

  /** Takes as many bytes as there is room for, and returns their number. */
  receive(bytes: Uint8Array): number {
    const taken = bytes.subarray(0, this.room);
    this.state.received.push(...taken);
    if (taken.length > 0) this.setStatus(this.state.rawStatus | this.receiveInterrupt);
    return taken.length;
  }

  protected readWord(offset: number, { peek }: Requester): number {
    const { settings, received, rawStatus } = this.state;
    const isPoll = !peek && (offset === Register.DR || offset === Register.FR);
    if (isPoll && this.state.polls < POLLS_THAT_WAIT) this.state.polls++;
    switch (offset) {
      case Register.DR:
        return (peek ? received[0] : this.takeByte()) ?? 0;
      case Register.FR:
        return Flag.TXFE | (received.length === 0 ? Flag.RXFE : 0) | (this.room === 0 ? Flag.RXFF : 0);
      case Register.RIS:
        return rawStatus;
      case Register.MIS:
        return rawStatus & settings[Register.IMSC];
      default:
        return settings[offset] ?? primeCellId(offset, PERIPHERAL_ID);
    }
  }

  protected writeWord(offset: number, value: number): void {
    const { state } = this;
    if (offset === Register.DR) this.transmit(value & 0xff);
    else if (offset === Register.ICR) this.setStatus(state.rawStatus & ~value);
    else if (offset in SETTINGS) {
      state.settings[offset] = value & SETTINGS[offset].writable;
      this.setStatus(state.rawStatus);
    }
  }

  /** The timeout is for a driver that listens to nothing else; it has no delay. */
  private get receiveInterrupt(): Interrupt {
    const unmasked = this.state.settings[Register.IMSC] & Interrupt.Input;
    return unmasked === Interrupt.ReceiveTimeout ? Interrupt.Input : Interrupt.Receive;
  }

  private takeByte(): number | undefined {
    const byte = this.state.received.shift();
    if (this.state.received.length === 0) this.setStatus(this.state.rawStatus & ~Interrupt.Input);
    return byte;
  }

  private transmit(byte: number): void {
    if (this.state.polls < POLLS_THAT_WAIT) this.state.polls = 0;
    if (this.state.settings[Register.CR] & CR_LBE) this.receive(Uint8Array.of(byte));
    else this.machine.gate.tell(() => this.onOutput(byte));
    this.setStatus(this.state.rawStatus | Interrupt.Transmit);
  }

  private setStatus(rawStatus: number): void {
    this.state.rawStatus = rawStatus;
    this.interrupt((rawStatus & this.state.settings[Register.IMSC]) !== 0);
  }
}
