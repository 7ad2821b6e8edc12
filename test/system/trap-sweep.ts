import { findRegister, SYSTEM_REGISTERS } from '../../src/cpu/register-table.js';

// What test/guests/system/traps.c tries, and how its output is read.

const CONTROL_REGISTERS = {
  HCR: /^T(?!GE|WE)/,
  HSTR: /./,
  HCPTR: /^T(?!CP11)/,
  HDCR: /^T(?!DE)/,
  CNTHCTL: /^PL1/,
};

/** Each changes one bit, except that CP10 and CP11 go together. */
const CONTROLS = Object.entries(CONTROL_REGISTERS).flatMap(([register, pattern], index) =>
  Object.entries(findRegister(register).fields)
    .filter(([field]) => pattern.test(field))
    .map(([field, bit]) => ({
      name: `${register}.${field}`,
      initializer: `{${'0,'.repeat(index)}${(field === 'TCP10' ? 3 : 1) * 2 ** bit}}`,
    })),
);

function moves({ name, encodings = [], access = [] }) {
  return encodings.slice(0, 1).flatMap(([coprocessor, opc1, ...rest]) => {
    const word =
      rest.length === 1
        ? 0xec432000 | (coprocessor << 8) | (opc1 << 4) | rest[0]
        : 0xee002010 | (coprocessor << 8) | (opc1 << 21) | (rest[0] << 16) | (rest[2] << 5) | rest[1];
    const both = [
      [`read ${name}`, word | (1 << 20)],
      [`write ${name}`, word],
    ];
    return both.filter((_, write) => !['never', 'hyp', 'secure'].includes(access[write]));
  });
}

const INSTRUCTIONS = [
  ...SYSTEM_REGISTERS.flatMap(moves),
  ...Object.entries({
    'read FPSID': 0xeef02a10,
    'read FPSCR': 0xeef12a10,
    'read MVFR0': 0xeef72a10,
    'read MVFR1': 0xeef62a10,
    'read FPEXC': 0xeef82a10,
    'VADD.F32': 0xee300a00,
    'VADD.I8': 0xf2000800,
    'read c11': 0xee1b2f10,
    WFI: 0x1320f003,
    SMC: 0xe1600070,
    HVC: 0xe1412374,
  }),
];

export const SWEEP_FLAGS = [
  `-DCONTROLS=${CONTROLS.map(({ initializer }) => initializer)}`,
  `-DINSTRUCTIONS=${INSTRUCTIONS.map(([, word]) => word >>> 0)}`,
];

/** The HSR by a description such as `HCR.TVM PL1 write SCTLR`. */
export function parseTraps(output) {
  const lines = output.trim().split('\n');
  return new Map(
    lines.map((line) => {
      const [control, mode, index, syndrome] = line.trim().split(' ');
      const nameOf = (list, digits) => list[parseInt(digits, 16)];
      const level = mode.endsWith('10') ? 'PL0' : 'PL1';
      return [`${nameOf(CONTROLS, control).name} ${level} ${nameOf(INSTRUCTIONS, index)[0]}`, syndrome];
    }),
  );
}
