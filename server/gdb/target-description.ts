import type { Register } from '../probe/registers.js';
import { escapeXml } from './packet.js';
import { ALIAS_SET, BANKED_SET, CORE_SET, type NumberedRegisters, SYSTEM_SET, VFP_SET } from './register-numbers.js';

type Attributes = Record<string, string | number>;

const GDB_TYPES: Record<string, string> = { sp: 'data_ptr', pc: 'code_ptr' };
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
const FIRST_DOUBLE = VFP_SET[0][0];

/** target.xml. Without the OS ABI, gdb-multiarch would assume Linux and step with breakpoints. */
export function describeTarget(forLldb: boolean): string {
  const core = ({ name }: Register): Attributes => ({
    ...(name in GDB_TYPES && { type: GDB_TYPES[name] }),
    ...(forLldb && name in LLDB_ROLES && { generic: LLDB_ROLES[name] }),
  });
  // Otherwise GDB writes every register back after it has called a function.
  const unsaved = (): Attributes => ({ 'save-restore': 'no' });
  return [
    '<?xml version="1.0"?>',
    '<!DOCTYPE target SYSTEM "gdb-target.dtd">',
    '<target version="1.0">',
    '<architecture>arm</architecture>',
    '<osabi>none</osabi>',
    feature('org.gnu.gdb.arm.core', CORE_SET, core),
    feature('org.gnu.gdb.arm.vfp', VFP_SET, ({ bytes }): Attributes => (bytes === 8 ? { type: 'ieee_double' } : {})),
    '<feature name="org.gnu.gdb.arm.neon"/>',
    feature('a15dbg.banked', BANKED_SET, unsaved),
    ...(forLldb ? [feature('a15dbg.views', ALIAS_SET, viewAttributes)] : []),
    feature('a15dbg.system', SYSTEM_SET, unsaved),
    '</target>',
  ].join('\n');
}

/** Tells LLDB which of its cached D registers a write to an S or Q register changes. */
function viewAttributes({ name, bytes }: Register): Attributes {
  const first = FIRST_DOUBLE + Math.floor((Number(name.slice(1)) * bytes) / 8);
  return bytes === 4
    ? { encoding: 'ieee754', format: 'float', invalidate_regnums: first }
    : { encoding: 'vector', format: 'vector-uint8', invalidate_regnums: `${first},${first + 1}` };
}

function feature(name: string, registers: NumberedRegisters, extra: (register: Register) => Attributes): string {
  const elements = registers.map(([regnum, register]) => {
    const bitsize = 8 * register.bytes;
    const group = register.group.toLowerCase().replace(/[^a-z0-9]+/g, '-');
    const attributes = { name: register.name, bitsize, regnum, type: `uint${bitsize}`, group, ...extra(register) };
    return `<reg ${Object.entries(attributes)
      .map(([key, value]) => `${key}="${escapeXml(String(value))}"`)
      .join(' ')}/>`;
  });
  return [`<feature name="${name}">`, ...elements, '</feature>'].join('\n');
}
