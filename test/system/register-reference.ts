import { hex } from '../../src/bits.js';
import { peekRegister } from '../../src/cpu/register-access.js';
import { SYSTEM_REGISTERS } from '../../src/cpu/register-table.js';
import { HCR } from '../../src/cpu/cp15.js';
import { resetCore } from '../../src/cpu/reset.js';
import { Machine } from '../../src/machine/machine.js';

const INTRODUCTION = `# System registers

\`monitor reg NAME\` and GDB know every register here by name, but not the operations. This page is generated from the
register table: \`npx vitest run test/system/register-reference.test.ts --update\` writes it again.

| Column | Meaning |
| --- | --- |
| Encoding | Coprocessor, opc1, CRn, CRm and opc2; or coprocessor, opc1 and CRm for 64 bits; or a component and an offset |
| Read, write | The least privilege: PL0, PL1, Secure (at PL1) or PL2, which includes Monitor mode with SCR.NS set |
| Reset | As core 0 of a one-core \`vexpress-a15\` reads it after power-on, in Secure state |
| Notes | \`banked\`: a copy for each security state. \`locked\`: by CP15SDISABLE. Then the HCR bit that traps it, and its reset domain where that is not the core's |
`;

const PRIVILEGES = { user: 'PL0', kernel: 'PL1', secure: 'Secure', hyp: 'PL2', never: 'none' };

function place({ encodings = [], mapped }) {
  const operands = encodings.map(
    ([coprocessor, opc1, crn, crm, opc2]) =>
      `p${coprocessor} ${opc1} c${crn}${crm === undefined ? '' : ` c${crm} ${opc2}`}`,
  );
  const listed = operands.length > 3 ? [`${operands[0]} to ${operands.at(-1)}`] : operands;
  return [...listed, ...(mapped ? [`${mapped.component} ${hex(mapped.offset, 3)}`] : [])].join(', ');
}

function notes({ banked, lockable, trappedBy = [0, 0], domain = 'core' }) {
  const [trap] =
    Object.entries(HCR.fields).find(
      ([, bit]) => typeof bit === 'number' && (trappedBy[0] | trappedBy[1]) === 1 << bit,
    ) ?? [];
  return [banked && 'banked', lockable && 'locked', trap, domain !== 'core' && `${domain} reset`]
    .filter(Boolean)
    .join(', ');
}

function line(core, row) {
  const { name, title, access = ['kernel', 'kernel'], fields = {}, width } = row;
  const privileges =
    row.mapped && !row.encodings?.length ? '' : access.map((privilege) => PRIVILEGES[privilege]).join(', ');
  const reset = row.operation ? '' : hex(peekRegister(core, row), width / 4);
  const named = Object.entries(fields).map(([field, bits]) => `${field}[${[bits].flat().join(':')}]`);
  return `| ${[name, title, place(row), privileges, reset, notes(row), named.join(' ')].join(' | ')} |`;
}

/** The text of docs/registers.md. */
export function registerReference() {
  const [core] = new Machine({ board: 'vexpress-a15', memory: 16 << 20 }).cores;
  // Undoes what the board sets up.
  resetCore(core, ['core']);
  const sections = [...new Set(SYSTEM_REGISTERS.map(({ group }) => group))].map((group) =>
    [
      `## Group \`${group}\`\n`,
      '| Name | Title | Encoding | Read, write | Reset | Notes | Fields |',
      `|${' --- |'.repeat(7)}`,
      ...SYSTEM_REGISTERS.filter((row) => row.group === group).map((row) => line(core, row)),
      '',
    ].join('\n'),
  );
  return ['<!-- prettier-ignore-start -->\n', INTRODUCTION, ...sections, '<!-- prettier-ignore-end -->\n'].join('\n');
}
