export function isSystemCoprocessor({ set, word }) {
  return set !== 't16' && (word & 0x0c000e00) === 0x0c000e00 && (word & 0x03000000) !== 0x03000000;
}

export function explainUndefined(instruction, here) {
  if (here && instruction.replacement?.unpredictable) return 'UNPREDICTABLE operands';
}
