/** Reads the lines of guests/system/page-tables.c, and knows where QEMU 7.2 and the Cortex-A15 may differ. */

const COLUMNS =
  'regime stage2 scr sctlr control dacr firstLevel leaf operation mode address vector status far ipa par parHigh'.split(
    ' ',
  );

export function parseProbes(text) {
  const parse = (line) =>
    Object.fromEntries(line.split(' ').map((word, index) => [COLUMNS[index], parseInt(word, 16) | 0]));
  return text.trim().split('\n').map(parse);
}

export const Vector = { Completed: 0x08, Prefetch: 0x0c, Data: 0x10, HypPrefetch: 0x2c, HypData: 0x30, HypTrap: 0x34 };
const FETCH = 2;
const FIRST_ATS = 5;
const WXN_OR_UWXN = 3 << 19;
const SIF = 1 << 9;
const PAR_FAULT = 1;
const PAR_LONG = 1 << 11;

const shortTables = (probe) => probe.control >= 0 && probe.sctlr !== 0;
const parKind = (probe) =>
  probe.operation >= FIRST_ATS && (probe.vector & 0x1f) === Vector.Completed
    ? probe.par & (PAR_FAULT | PAR_LONG)
    : undefined;

const SHORT_FAULTS = {
  3: 'access flag',
  6: 'access flag',
  5: 'translation',
  7: 'translation',
  9: 'domain',
  11: 'domain',
  13: 'permission',
  15: 'permission',
};
const LONG_FAULTS = { 1: 'translation', 2: 'access flag', 3: 'permission' };

/** The kind of fault that a probe has met, whichever register reports it. */
export function faultOf(probe) {
  const { vector, status, par } = probe;
  if (parKind(probe) === PAR_FAULT) return SHORT_FAULTS[par >> 1];
  if (parKind(probe) === (PAR_FAULT | PAR_LONG)) {
    return par & 0x100 ? 'stage 2 on walk' : `${par & 0x200 ? 'stage 2 ' : ''}${LONG_FAULTS[(par >> 3) & 15]}`;
  }
  if ((vector & 0x1f) === Vector.Completed) return 'none';
  if (vector === Vector.HypTrap)
    return status & 0x80 ? 'stage 2 on walk' : `stage 2 ${LONG_FAULTS[(status >> 2) & 15]}`;
  return vector > Vector.Data || status & 0x200 ? LONG_FAULTS[(status >> 2) & 15] : SHORT_FAULTS[status & 0x40f];
}

function domainAccess(probe) {
  const supersection = (probe.firstLevel & 0x40002) === 0x40002;
  return shortTables(probe) && !supersection ? (probe.dacr >> (2 * ((probe.firstLevel >> 5) & 15))) & 3 : 1;
}

const ANY_RESULT = { vector: -1, status: -1, far: -1, ipa: -1, par: -1, parHigh: -1 };

/** Each gives the bits of each column that it excuses in this probe of ours, or something false. */
export const DIFFERENCES = {
  'QEMU leaves the memory attributes out of a short PAR': (ours) => parKind(ours) === 0 && { par: 0x4fc },

  'QEMU leaves PA[39:32] of a supersection out of a short PAR': (ours) =>
    parKind(ours) === 0 && ours.par & 2 && { par: 0xff0000 },

  'QEMU does not decode the memory attributes of short descriptors': (ours) =>
    parKind(ours) === PAR_LONG && shortTables(ours) && { par: 0x180, parHigh: 0xff000000 },

  'memory that is not cacheable is Outer Shareable, but QEMU shows the SH of the descriptor': (ours) =>
    parKind(ours) === PAR_LONG && [0x00, 0x04, 0x44].includes(ours.parHigh >>> 24) && { par: 0x180 },

  'QEMU puts the domain into the IFSR, which has no such field': (ours) =>
    ours.vector === Vector.Prefetch && shortTables(ours) && { status: 0xf0 },

  'the HSR describes the instruction only for stage 2 faults, but QEMU also for those of Hyp mode': (ours) =>
    ours.vector === Vector.HypData && { status: 0x03ff0000 },

  'QEMU cuts the address in HPFAR to 32 bits': (ours) => ours.vector === Vector.HypTrap && { ipa: 0xff000000 },

  'for a stage 2 fault on a stage 1 walk, QEMU gives the level of stage 1': (ours) =>
    faultOf(ours) === 'stage 2 on walk' && { status: 3, par: 6 },

  'QEMU ignores WXN, UWXN and SCR.SIF with short descriptors': (ours) =>
    ours.operation === FETCH &&
    shortTables(ours) &&
    (ours.sctlr & WXN_OR_UWXN || ours.scr & SIF) &&
    faultOf(ours) === 'permission' &&
    ANY_RESULT,

  'QEMU checks the domain before it reads a second-level descriptor or the access flag': (ours, qemu) =>
    domainAccess(ours) === 0 &&
    ['translation', 'access flag', 'stage 2 on walk'].includes(faultOf(ours)) &&
    faultOf(qemu) === 'domain' &&
    ANY_RESULT,

  'QEMU does not check the access flag in a Manager domain': (ours) =>
    domainAccess(ours) === 3 && faultOf(ours) === 'access flag' && ANY_RESULT,

  'QEMU checks XN before the access flag': (ours, qemu) =>
    ours.operation === FETCH &&
    shortTables(ours) &&
    faultOf(ours) === 'access flag' &&
    faultOf(qemu) === 'permission' &&
    ANY_RESULT,
};

/** The columns in which two probes differ without an excuse, and the excuses that were needed. */
export function compareProbes(ours, qemu) {
  const rest = Object.fromEntries(COLUMNS.map((column) => [column, ours[column] ^ qemu[column]]));
  const excuses = [];
  for (const [reason, rule] of Object.entries(DIFFERENCES)) {
    for (const [column, mask] of Object.entries(rule(ours, qemu) || {})) {
      if (rest[column] & mask) excuses.push(reason);
      rest[column] &= ~mask;
    }
  }
  return { unexplained: COLUMNS.filter((column) => rest[column] !== 0), excuses };
}
