import { signExtend } from '../../../bits.js';
import { a32, type Encoding, t16, t32 } from '../../encoding.js';
import * as flow from '../branch.js';

type FarFields = Record<'S' | 'J1' | 'J2' | 'imm', number>;

/** The offset of T32's B, BL and BLX, in which J1 and J2 are stored relative to the sign. */
function farOffset({ S, J1, J2 }: FarFields, low22: number): number {
  const [I1, I2] = [J1 ^ S ^ 1, J2 ^ S ^ 1];
  return signExtend((S << 24) | (I1 << 23) | (I2 << 22) | low22, 25);
}

function conditionalOffset({ S, J1, J2, imm }: FarFields): number {
  return signExtend((S << 20) | (J2 << 19) | (J1 << 18) | (imm << 1), 21);
}

/** DDI 0406 A5.5, A6.2 and A6.3.4. */
// prettier-ignore
export const BRANCH: readonly Encoding[] = [
  a32('B', 'branch', 'cond:4 1010 imm:24', (b, f) => flow.branch(b, 4 * signExtend(f.imm, 24))),
  a32('BL', 'branch', 'cond:4 1011 imm:24', (b, f) => flow.branchWithLink(b, 4 * signExtend(f.imm, 24), false)),
  a32('BLX (immediate)', 'branch', '1111101 H imm:24',
    (b, f) => flow.branchWithLink(b, 4 * signExtend(f.imm, 24) + 2 * f.H, true)),
  a32('BX', 'branch', 'cond:4 000100101111111111110001 Rm:4', flow.branchExchange),
  a32('BLX (register)', 'branch', 'cond:4 000100101111111111110011 Rm:4', flow.branchWithLinkExchange),

  t16('BX', 'branch', '010001110 Rm:4 000', flow.branchExchange),
  t16('BLX (register)', 'branch', '010001111 Rm:4 000', flow.branchWithLinkExchange),
  t16('CBZ, CBNZ', 'branch', '1011 nonzero 0 imm6:1 1 imm6:5 Rn:3', flow.compareAndBranch),
  t16('IT', 'integer', '10111111 firstcond:4 mask:4', flow.ifThen, { where: (f) => f.mask !== 0 }),
  t16('B (conditional)', 'branch', '1101 cond:4 imm:8',
    (b, f) => flow.branchIf(b, f.cond, 2 * signExtend(f.imm, 8)), { where: flow.hasBranchCondition }),
  t16('B', 'branch', '11100 imm:11', (b, f) => flow.branch(b, 2 * signExtend(f.imm, 11))),

  t32('TBB, TBH', 'branch', '111010001101 Rn:4 11110000000 H Rm:4', flow.tableBranch),
  t32('B (conditional)', 'branch', '11110 S cond:4 imm:6 10 J1 0 J2 imm:11',
    (b, f) => flow.branchIf(b, f.cond, conditionalOffset(f)), { where: flow.hasBranchCondition }),
  t32('B', 'branch', '11110 S imm:10 10 J1 1 J2 imm:11', (b, f) => flow.branch(b, farOffset(f, 2 * f.imm))),
  t32('BLX (immediate)', 'branch', '11110 S imm:10 11 J1 0 J2 imm:10 0',
    (b, f) => flow.branchWithLink(b, farOffset(f, 4 * f.imm), true)),
  t32('BL', 'branch', '11110 S imm:10 11 J1 1 J2 imm:11',
    (b, f) => flow.branchWithLink(b, farOffset(f, 2 * f.imm), false)),
];
