export type FaultKind =
  | 'alignment'
  | 'translation'
  | 'access-flag'
  | 'domain'
  | 'permission'
  /** A bus error on the access itself. */
  | 'external'
  /** A bus error while reading a translation table. */
  | 'external-on-walk';

/** Why a memory access failed. */
export class Fault {
  /** Raised by stage 2, and so taken to Hyp mode. */
  stage2 = false;
  /** Stage 2 failed on an access of the stage 1 table walk. */
  onStage1Walk = false;
  /** The intermediate physical address, for a stage 2 fault. */
  ipa = 0;

  constructor(
    readonly kind: FaultKind,
    /** The level of the table that caused it; 0 if none did. */
    readonly level = 0,
    readonly domain = 0,
  ) {}

  /** The status in a DFSR, IFSR or PAR of the short-descriptor format, with FS[4] as bit 4 (DDI 0406 B3.13). */
  get shortStatus(): number {
    return SHORT_STATUS[this.kind][this.level === 2 ? 1 : 0];
  }

  /** The status in the long-descriptor format and in the HSR. */
  get longStatus(): number {
    return LONG_STATUS[this.kind] | (this.kind === 'alignment' || this.kind === 'external' ? 0 : this.level);
  }
}

const SHORT_STATUS: Record<FaultKind, readonly [first: number, second: number]> = {
  alignment: [0b00001, 0b00001],
  translation: [0b00101, 0b00111],
  'access-flag': [0b00011, 0b00110],
  domain: [0b01001, 0b01011],
  permission: [0b01101, 0b01111],
  external: [0b01000, 0b01000],
  'external-on-walk': [0b01100, 0b01110],
};

const LONG_STATUS: Record<FaultKind, number> = {
  alignment: 0b100001,
  translation: 0b000100,
  'access-flag': 0b001000,
  domain: 0b111100,
  permission: 0b001100,
  external: 0b010000,
  'external-on-walk': 0b010100,
};
