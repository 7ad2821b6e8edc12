import { Psr } from '../../src/cpu/psr.js';
import { PAGE_BYTES, RESULT_WORDS } from './batch.js';

const sameRegisters = (ours, theirs) => ours.words.subarray(0, 15).every((value, n) => value === theirs.words[n]);
const differOnlyIn = (ours, theirs, name) =>
  ours.words.every((value, index) => value === theirs.words[index] || index === RESULT_WORDS[name]);
const isAlignmentFault = ({ exception, faultStatus }) => exception === 'data abort' && (faultStatus & 0x40f) === 1;

/** Where a result may differ from QEMU's. Each rule sees our result, QEMU's, and the run. */
export const KNOWN_DIFFERENCES = {
  'a branch to ARM state with bit 1 set is UNPREDICTABLE: QEMU keeps the bit': (ours, theirs) =>
    theirs.exception === 'prefetch abort' &&
    (theirs.cpsr & Psr.T) === 0 &&
    theirs.faultAddress % 4 === 2 &&
    (ours.exception !== 'prefetch abort' || ours.faultAddress === theirs.faultAddress - 2) &&
    sameRegisters(ours, theirs),
  'IFAR is UNKNOWN after BKPT': (ours, theirs, { program }) =>
    program.subject.endsWith('BKPT') && differOnlyIn(ours, theirs, 'faultAddress'),
  'an access that faults in its second page: QEMU has transferred the first part': (ours, theirs) =>
    ours.exception === 'data abort' &&
    !isAlignmentFault(ours) &&
    ours.faultAddress % PAGE_BYTES === 0 &&
    sameRegisters(ours, theirs) &&
    Object.values(RESULT_WORDS).every((index) => ours.words[index] === theirs.words[index]),
  'QEMU checks a :256 alignment as :128': (ours, _theirs, { program }) =>
    program.instructions.at(-1).access?.alignment === 32 && isAlignmentFault(ours) && ours.faultAddress % 32 === 16,
};
