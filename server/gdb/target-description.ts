import type { Register } from '../probe/registers.js';
import { escapeXml } from './packet.js';
import {
  BANKED_SET,
  CORE_SET,
  type NumberedRegisters,
  QUAD_SET,
  SINGLE_SET,
  SYSTEM_SET,
  VFP_SET,
} from './register-numbers.js';

type Attributes = Record<string, string | number>;

const POINTER_TYPES: Record<string, string> = { sp: 'data_ptr', pc: 'code_ptr' };
const LLDB_ROLES: Record<string, string> = {
  sp: 'sp',
  lr: 'ra',
  pc: 'pc',
  cpsr: 'flags',
  r0: 'arg1',
  r1: 'arg2',
  r2: 'arg3',
  r3: 'arg4',
};
const LANES = [
  ['u8', 'uint8', 1],
  ['u16', 'uint16', 2],
  ['u32', 'uint32', 4],
  ['u64', 'uint64', 8],
  ['f32', 'ieee_single', 4],
  ['f64', 'ieee_double', 8],
] as const;
const FIRST_DOUBLE = VFP_SET[0][0];
/** Otherwise GDB writes the register back after it has called a function. */
const UNSAVED: Attributes = { 'save-restore': 'no' };

/** target.xml. Without the OS ABI, gdb-multiarch would assume Linux and step with breakpoints. */
export function describeTarget(forLldb: boolean): string {
  const core = ({ name }: Register): Attributes => ({
    ...(name in POINTER_TYPES && { type: POINTER_TYPES[name] }),
    ...(forLldb && name in LLDB_ROLES && { generic: LLDB_ROLES[name] }),
  });
  return [
    '<?xml version="1.0"?>',
    '<!DOCTYPE target SYSTEM "gdb-target.dtd">',
    '<target version="1.0">',
    '<architecture>arm</architecture>',
    '<osabi>none</osabi>',
    feature('org.gnu.gdb.arm.core', registers(CORE_SET, core)),
    ...(forLldb ? extensionForLldb() : extensionForGdb()),
    feature(
      'a15dbg.banked',
      registers(BANKED_SET, () => UNSAVED),
    ),
    feature(
      'a15dbg.system',
      registers(SYSTEM_SET, () => UNSAVED),
    ),
    '</target>',
  ].join('\n');
}

/** GDB makes the S registers itself. GDB 13 shows no lanes and no Q registers unless they are described. */
function extensionForGdb(): string[] {
  const doubles = registers(VFP_SET, ({ bytes }): Attributes => (bytes === 8 ? { type: 'neon_d' } : {}));
  const quads = registers(QUAD_SET, () => ({ type: 'neon_q', ...UNSAVED }));
  return [
    feature('org.gnu.gdb.arm.vfp', [...lanesType('neon_d', 8), ...doubles]),
    feature('org.gnu.gdb.arm.neon', [...lanesType('neon_q', 16), ...quads]),
  ];
}

function lanesType(id: string, bytes: number): string[] {
  const vectors = LANES.filter(([, , size]) => size < bytes).map(([name, type, size]) =>
    element('vector', { id: `${id}_${name}`, type, count: bytes / size }),
  );
  const fields = LANES.map(([name, type, size]) =>
    element('field', { name, type: size < bytes ? `${id}_${name}` : type }),
  );
  return [...vectors, `<union id="${id}">`, ...fields, '</union>'];
}

/** LLDB needs every view spelled out, with the cached D registers that a write to it changes. */
function extensionForLldb(): string[] {
  const attributes = ({ name, bytes }: Register): Attributes => {
    if (name === 'fpscr') return {};
    const first = FIRST_DOUBLE + Math.floor((Number(name.slice(1)) * bytes) / 8);
    return bytes === 16
      ? { encoding: 'vector', format: 'vector-uint8', invalidate_regnums: `${first},${first + 1}` }
      : { encoding: 'ieee754', format: 'float', ...(bytes === 4 && { invalidate_regnums: first }) };
  };
  return [feature('org.gnu.gdb.arm.vfp', registers([...VFP_SET, ...SINGLE_SET, ...QUAD_SET], attributes))];
}

function feature(name: string, elements: readonly string[]): string {
  return [`<feature name="${name}">`, ...elements, '</feature>'].join('\n');
}

function registers(set: NumberedRegisters, extra: (register: Register) => Attributes): string[] {
  return set.map(([regnum, register]) => {
    const { name, group } = register;
    const bitsize = 8 * register.bytes;
    return element('reg', { name, bitsize, regnum, type: `uint${bitsize}`, group, ...extra(register) });
  });
}

function element(name: string, attributes: Attributes): string {
  const pairs = Object.entries(attributes).map(([key, value]) => `${key}="${escapeXml(String(value))}"`);
  return `<${name} ${pairs.join(' ')}/>`;
}
