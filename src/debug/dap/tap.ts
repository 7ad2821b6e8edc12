import type { DebugPort } from './debug-port.js';

const enum State {
  Reset,
  Idle,
  SelectDr,
  CaptureDr,
  ShiftDr,
  Exit1Dr,
  PauseDr,
  Exit2Dr,
  UpdateDr,
  SelectIr,
  CaptureIr,
  ShiftIr,
  Exit1Ir,
  PauseIr,
  Exit2Ir,
  UpdateIr,
}

const NEXT: Record<State, readonly [low: State, high: State]> = {
  [State.Reset]: [State.Idle, State.Reset],
  [State.Idle]: [State.Idle, State.SelectDr],
  [State.SelectDr]: [State.CaptureDr, State.SelectIr],
  [State.CaptureDr]: [State.ShiftDr, State.Exit1Dr],
  [State.ShiftDr]: [State.ShiftDr, State.Exit1Dr],
  [State.Exit1Dr]: [State.PauseDr, State.UpdateDr],
  [State.PauseDr]: [State.PauseDr, State.Exit2Dr],
  [State.Exit2Dr]: [State.ShiftDr, State.UpdateDr],
  [State.UpdateDr]: [State.Idle, State.SelectDr],
  [State.SelectIr]: [State.CaptureIr, State.Reset],
  [State.CaptureIr]: [State.ShiftIr, State.Exit1Ir],
  [State.ShiftIr]: [State.ShiftIr, State.Exit1Ir],
  [State.Exit1Ir]: [State.PauseIr, State.UpdateIr],
  [State.PauseIr]: [State.PauseIr, State.Exit2Ir],
  [State.Exit2Ir]: [State.ShiftIr, State.UpdateIr],
  [State.UpdateIr]: [State.Idle, State.SelectDr],
};

/** Every other instruction is BYPASS. */
const enum Instruction {
  ABORT = 0x8,
  DPACC = 0xa,
  APACC = 0xb,
  IDCODE = 0xe,
}

const enum Ack {
  Wait = 0b001,
  Ok = 0b010,
}

const IDCODE = 0x4ba00477;
const INSTRUCTION_LENGTH = 4;
/** An access scan has 32 bits of data above three that hold the request or the answer. */
const ACCESS_LENGTH = 35;
const DATA_WEIGHT = 8;

/** The IEEE 1149.1 test access port of a JTAG-DP. */
export class Tap {
  private state = State.Reset;
  private instruction: number = Instruction.IDCODE;
  /** Wider than a word, so it is moved by arithmetic. */
  private shifter = 0;
  private topBit = 1;
  private accepting = false;

  constructor(private readonly port: DebugPort) {}

  get tdo(): boolean {
    return this.shifter % 2 === 1;
  }

  reset(): void {
    this.state = State.Reset;
    this.instruction = Instruction.IDCODE;
  }

  /** A rising edge of TCK. */
  clock(tms: boolean, tdi: boolean): void {
    const { state } = this;
    if (state === State.ShiftDr || state === State.ShiftIr) {
      this.shifter = Math.floor(this.shifter / 2) + (tdi ? this.topBit : 0);
    } else if (state === State.CaptureIr) {
      this.load(1, INSTRUCTION_LENGTH);
    } else if (state === State.CaptureDr) {
      this.captureData();
    }
    this.state = NEXT[state][tms ? 1 : 0];
    if (this.state === State.Reset) this.reset();
    else if (this.state === State.UpdateIr) this.instruction = this.shifter;
    else if (this.state === State.UpdateDr) this.updateData();
  }

  private load(value: number, length: number): void {
    this.shifter = value;
    this.topBit = 2 ** (length - 1);
  }

  private captureData(): void {
    const { instruction, port } = this;
    if (instruction === Instruction.DPACC || instruction === Instruction.APACC) {
      this.accepting = port.poll();
      this.load(port.result * DATA_WEIGHT + (this.accepting ? Ack.Ok : Ack.Wait), ACCESS_LENGTH);
    } else if (instruction === Instruction.IDCODE) {
      this.load(IDCODE, 32);
    } else {
      this.load(0, instruction === Instruction.ABORT ? ACCESS_LENGTH : 1);
    }
  }

  private updateData(): void {
    const { instruction, port, shifter } = this;
    const data = Math.floor(shifter / DATA_WEIGHT);
    const request = shifter % DATA_WEIGHT;
    const register = 4 * (request >> 1);
    const value = request % 2 === 1 ? undefined : data;
    if (instruction === Instruction.ABORT && data % 2 === 1) port.abort();
    else if (instruction === Instruction.DPACC && this.accepting) port.accessOwn(register, value);
    else if (instruction === Instruction.APACC && this.accepting) port.accessPort(register, value);
  }
}
