import { bit, bits, signExtend } from '../bits.js';
import { HMAIR0, HMAIR1, HTCR, HTTBR, NMRR, PRRR, TTBCR, TTBR0_64, TTBR1_64, VTCR, VTTBR } from '../cpu/cp15.js';
import type { Register64 } from '../cpu/system-register.js';
import { attributesOf, decodeStage2Type, isNormalMemory } from './attributes.js';
import { Fault } from './fault.js';
import type { TableWalk } from './table-walk.js';
import { NO_DOMAIN, Permission, Shareability, type Translation } from './translation.js';

// Bits of a descriptor's words (DDI 0406 B3.6.1).
// prettier-ignore
const enum Low { Valid = 0, Table = 1, NonSecure = 5, User = 6, ReadOnly = 7, AccessFlag = 10, NotGlobal = 11 }
// prettier-ignore
const enum High { Pxn = 21, Xn = 22, PxnTable = 27, XnTable = 28, NoUserTable = 29, ReadOnlyTable = 30, NsTable = 31 }

const TTBCR_EPD0 = 7;
const TTBCR_EPD1 = 23;
const VTCR_SL0 = 6;

interface Leaf {
  readonly low: number;
  readonly high: number;
  /** The high words of the table descriptors above it, ORed. */
  readonly tables: number;
  readonly level: number;
  readonly shift: number;
  readonly base: number;
}

function levelShift(level: number): number {
  return 39 - 9 * level;
}

function addressIn(low: number, high: number, alignShift: number): number {
  return bits(high, 7, 0) * 2 ** 32 + ((low & (-1 << alignShift)) >>> 0);
}

/** TranslationTableWalkLD() of DDI 0406 B3.19.6, for input addresses of `width` bits. */
function descend(
  walk: TableWalk,
  stage: 1 | 2,
  root: Register64,
  startLevel: number,
  width: number,
  address: number,
): Leaf | Fault {
  let indexBits = Math.max(0, width - levelShift(startLevel));
  let table = addressIn(walk.lowWord(root), walk.highWord(root), indexBits + 3);
  let tables = 0;
  for (let level = startLevel; ; level++) {
    const shift = levelShift(level);
    const index = Math.floor(address / 2 ** shift) % 2 ** indexBits;
    const descriptor = walk.readLong(table + 8 * index, stage, level, bit(tables, High.NsTable));
    if (descriptor instanceof Fault) return descriptor;
    const [low, high] = descriptor;
    if (!bit(low, Low.Valid) || (level === 3 && !bit(low, Low.Table))) return new Fault('translation', level);
    if (level === 3 || !bit(low, Low.Table)) {
      if (!bit(low, Low.AccessFlag)) return new Fault('access-flag', level);
      return { low, high, tables, level, shift, base: addressIn(low, high, shift) };
    }
    if (stage === 1) tables |= high;
    table = addressIn(low, high, 12);
    indexBits = 9;
  }
}

function shareabilityOf(low: number): Shareability {
  return bit(low, 9) ? bits(low, 9, 8) : Shareability.None;
}

/** The table that holds `address` and the size of its range, as TnSZ (DDI 0406 B3.6.4). */
function chooseTable(walk: TableWalk, address: number): [root: Register64, size: number] | undefined {
  const control = walk.register(walk.regime === 'hyp' ? HTCR : TTBCR);
  const lowSize = bits(control, 2, 0);
  const inLow = Math.clz32(address) >= lowSize;
  if (walk.regime === 'hyp') return inLow ? [HTTBR, lowSize] : undefined;
  const highSize = bits(control, 18, 16);
  const inHigh = highSize === 0 ? !inLow : Math.clz32(~address) >= highSize;
  if (inHigh) return bit(control, TTBCR_EPD1) ? undefined : [TTBR1_64, highSize];
  return inLow && !bit(control, TTBCR_EPD0) ? [TTBR0_64, lowSize] : undefined;
}

export function walkLongDescriptors(walk: TableWalk, address: number): Translation | Fault {
  const chosen = chooseTable(walk, address);
  if (!chosen) return new Fault('translation', 1);
  const [root, size] = chosen;
  const leaf = descend(walk, 1, root, size < 2 ? 1 : 2, 32 - size, address);
  if (leaf instanceof Fault) return leaf;

  const { low, high, tables, level, shift, base } = leaf;
  const hyp = walk.regime === 'hyp';
  const readOnly = bit(low, Low.ReadOnly) || bit(tables, High.ReadOnlyTable);
  const privileged = readOnly ? Permission.Read : Permission.Read | Permission.Write;
  const user = !hyp && bit(low, Low.User) && !bit(tables, High.NoUserTable);
  const index = bits(low, 4, 2);
  const mair = walk.register(index < 4 ? (hyp ? HMAIR0 : PRRR) : hyp ? HMAIR1 : NMRR);
  const nonSecureTable = walk.regime === 'secure' && bit(tables, High.NsTable);
  return walk.stage1Leaf({
    shift,
    base,
    level,
    domain: NO_DOMAIN,
    data: user ? privileged | (privileged << Permission.UserShift) : privileged,
    xn: bit(high, High.Xn) || bit(tables, High.XnTable),
    pxn: !hyp && (bit(high, High.Pxn) || bit(tables, High.PxnTable)),
    attributes: attributesOf((mair >>> (8 * (index & 3))) & 0xff, shareabilityOf(low)),
    global: hyp || !(bit(low, Low.NotGlobal) || nonSecureTable),
    nonSecure: nonSecureTable || bit(low, Low.NonSecure),
  });
}

/** Translates an intermediate physical address. A VTCR whose SL0 does not suit its T0SZ faults every address. */
export function walkStage2(walk: TableWalk, ipa: number): Translation | Fault {
  const vtcr = walk.register(VTCR);
  const width = 32 - signExtend(vtcr, 4);
  const startLevel = 2 - bits(vtcr, VTCR_SL0 + 1, VTCR_SL0);
  const indexBits = width - levelShift(startLevel);
  if (startLevel < 1 || indexBits < 1 || indexBits > 13 || ipa >= 2 ** width) return new Fault('translation', 1);
  const leaf = descend(walk, 2, VTTBR, startLevel, width, ipa);
  if (leaf instanceof Fault) return leaf;

  const { low, high, level, shift, base } = leaf;
  const data = bits(low, 7, 6);
  const type = decodeStage2Type(bits(low, 5, 2));
  return {
    shift,
    base,
    level,
    domain: NO_DOMAIN,
    permissions: data & Permission.Read && !bit(high, High.Xn) ? data | Permission.Execute : data,
    attributes: attributesOf(type, shareabilityOf(low)),
    global: true,
    secure: false,
    faultsUnaligned: !isNormalMemory(type),
  };
}
