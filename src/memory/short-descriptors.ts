import { bit, bits } from '../bits.js';
import { Sctlr } from '../cpu/control-bits.js';
import { NMRR, PRRR, TTBCR, TTBR0_64, TTBR1_64 } from '../cpu/cp15.js';
import { decodeTex, remapTex } from './attributes.js';
import { Fault } from './fault.js';
import type { TableWalk } from './table-walk.js';
import { Permission, type Translation } from './translation.js';

const TTBCR_PD0 = 4;

/** Where a kind of descriptor keeps its fields (DDI 0406 B3.5.1). AP[2], S and nG stand side by side. */
interface Layout {
  readonly shift: number;
  readonly level: number;
  readonly ap: number;
  readonly ap2: number;
  readonly tex: number;
  readonly xn: number;
}

const SECTION: Layout = { shift: 20, level: 1, ap: 10, ap2: 15, tex: 12, xn: 4 };
const SUPERSECTION: Layout = { ...SECTION, shift: 24 };
const LARGE_PAGE: Layout = { shift: 16, level: 2, ap: 4, ap2: 9, tex: 12, xn: 15 };
const SMALL_PAGE: Layout = { shift: 12, level: 2, ap: 4, ap2: 9, tex: 6, xn: 0 };

// prettier-ignore
const enum FirstLevel { SectionPxn = 0, TablePxn = 2, TableNs = 3, Supersection = 18, SectionNs = 19 }

const READ_WRITE = Permission.Read | Permission.Write;
const USER_READ = Permission.Read << Permission.UserShift;

/** By AP[2:0]; the reserved 0b100 allows nothing. */
const DATA_PERMISSIONS = [
  0,
  READ_WRITE,
  READ_WRITE | USER_READ,
  READ_WRITE | USER_READ | Permission.UserWrite,
  0,
  Permission.Read,
  Permission.Read | USER_READ,
  Permission.Read | USER_READ,
];

/** TranslationTableWalkSD() of DDI 0406 B3.19.6. */
export function walkShortDescriptors(walk: TableWalk, address: number): Translation | Fault {
  const ttbcr = walk.register(TTBCR);
  const split = bits(ttbcr, 2, 0);
  const upper = split > 0 && address >>> (32 - split) !== 0;
  if (bit(ttbcr, TTBCR_PD0 + +upper)) return new Fault('translation', 1);
  const table = walk.lowWord(upper ? TTBR1_64 : TTBR0_64) & (-1 << (upper ? 14 : 14 - split));

  const first = walk.readShort((table | ((address >>> 20) << 2)) >>> 0, 1, 0);
  if (first instanceof Fault) return first;
  if ((first & 3) === 0) return new Fault('translation', 1);
  const domain = bits(first, 8, 5);
  if (bit(first, 1)) {
    const inherited = { pxn: bit(first, FirstLevel.SectionPxn), nonSecure: bit(first, FirstLevel.SectionNs) };
    if (!bit(first, FirstLevel.Supersection)) return leaf(walk, first, SECTION, { ...inherited, domain, high: 0 });
    return leaf(walk, first, SUPERSECTION, { ...inherited, domain: 0, high: (domain << 4) | bits(first, 23, 20) });
  }

  const second = walk.readShort(((first & ~0x3ff) | (bits(address, 19, 12) << 2)) >>> 0, 2, domain);
  if (second instanceof Fault) return second;
  if ((second & 3) === 0) return new Fault('translation', 2, domain);
  const inherited = {
    pxn: bit(first, FirstLevel.TablePxn),
    nonSecure: bit(first, FirstLevel.TableNs),
    domain,
    high: 0,
  };
  return leaf(walk, second, bit(second, 1) ? SMALL_PAGE : LARGE_PAGE, inherited);
}

function leaf(
  walk: TableWalk,
  descriptor: number,
  { shift, level, ap, ap2, tex, xn }: Layout,
  { pxn, nonSecure, domain, high }: { pxn: boolean; nonSecure: boolean; domain: number; high: number },
): Translation | Fault {
  if (walk.control & Sctlr.AFE && !bit(descriptor, ap)) return new Fault('access-flag', level, domain);
  const data = DATA_PERMISSIONS[(+bit(descriptor, ap2) << 2) | bits(descriptor, ap + 1, ap)];
  const shared = bit(descriptor, ap2 + 1);
  const cb = bits(descriptor, 3, 2);
  const attributes =
    walk.control & Sctlr.TRE
      ? remapTex((+bit(descriptor, tex) << 2) | cb, shared, walk.register(PRRR), walk.register(NMRR))
      : decodeTex(bits(descriptor, tex + 2, tex), cb, shared);
  return walk.stage1Leaf({
    shift,
    base: high * 2 ** 32 + ((descriptor & (-1 << shift)) >>> 0),
    level,
    domain,
    data,
    xn: bit(descriptor, xn),
    pxn,
    attributes,
    global: !bit(descriptor, ap2 + 2),
    nonSecure,
  });
}
