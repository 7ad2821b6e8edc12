import { readElrHyp, readSpsr } from '../../src/cpu/banked-registers.js';
import { Mode } from '../../src/cpu/psr.js';
import { peekRegister, writeRegister } from '../../src/cpu/register-access.js';
import { findRegister } from '../../src/cpu/register-table.js';
import { Machine } from '../../src/machine/machine.js';
import { assemble, CODE, HOST } from './cpu.js';

/** Where the vector tables stand. Every vector is a branch to itself. */
export const TABLES = { secure: 0x1000, normal: 0x2000, monitor: 0x3000, hyp: 0x4000 };
export const DATA = 0x10000;

const SPIN = new Uint8Array(new Uint32Array(8).fill(0xeafffffe).buffer);
const MODES = {
  usr: Mode.User,
  fiq: Mode.Fiq,
  irq: Mode.Irq,
  svc: Mode.Supervisor,
  mon: Mode.Monitor,
  abt: Mode.Abort,
  hyp: Mode.Hyp,
  und: Mode.Undefined,
  sys: Mode.System,
};
const machines = new Map();

/**
 * Resets a `bare` machine and puts every core in front of `source`, with VFP enabled in both worlds. `mode` is such as
 * `svc` or `ns-usr`; `registers` are system registers by name, written in order, and `r` core registers by number.
 */
export function prepare(
  engine,
  source,
  { mode = 'svc', psr = 0, thumb = false, cores = 1, registers = {}, r = {} } = {},
) {
  const key = `${engine} ${cores}`;
  if (!machines.has(key)) machines.set(key, new Machine({ board: 'bare', memory: 16 << 20, engine, cores }));
  const machine = machines.get(key);
  machine.reset('power-on');
  for (const table of Object.values(TABLES)) machine.bus.writeBytes(table, SPIN, HOST);
  machine.bus.writeBytes(CODE, assemble(`${source}\nb .`, thumb), HOST);
  const nonSecure = mode.startsWith('ns-') || mode === 'hyp';
  for (const core of machine.cores) {
    core.state.cp15SecureDisable = false;
    writeRegister(core, findRegister('VBAR'), TABLES.secure, true);
    writeRegister(core, findRegister('VBAR'), TABLES.normal, false);
    const defaults = { MVBAR: TABLES.monitor, HVBAR: TABLES.hyp, NSACR: 0xc00, CPACR: 0xf00000, FPEXC: 1 << 30 };
    for (const [name, value] of Object.entries({ ...defaults, SCR: 0, ...registers })) {
      writeRegister(core, findRegister(name), name === 'SCR' ? value | +nonSecure : value);
    }
    core.cpsr = MODES[mode.replace('ns-', '')] | psr | (thumb ? 0x20 : 0);
    for (const [n, value] of Object.entries(r)) core.words[n] = value;
    core.jump(CODE);
  }
  return view(machine.cores[0]);
}

export function view(core) {
  const { machine } = core;
  return {
    machine,
    core,
    run(instructions = 100) {
      this.result = machine.run({ instructions });
      return this;
    },
    r: (n) => core.words[n] >>> 0,
    register: (name, secure = undefined) => peekRegister(core, findRegister(name), secure),
    write: (name, value) => writeRegister(core, findRegister(name), value),
    word: (address) => machine.bus.read(address, 4, HOST),
    setWords: (address, ...words) =>
      machine.bus.writeBytes(address, new Uint8Array(new Uint32Array(words).buffer), HOST),
    get mode() {
      return Object.keys(MODES).find((name) => MODES[name] === core.mode);
    },
    /** Such as `hyp+0x14`, or `none` if the core is on no vector. */
    get vector() {
      const table = Object.keys(TABLES).find((name) => TABLES[name] === (core.pc & ~0x1f));
      return table ? `${table}+0x${(core.pc & 0x1f).toString(16)}` : 'none';
    },
    get spsr() {
      return readSpsr(core, core.mode);
    },
    /** The link register of the current mode, from the start of the code. */
    get link() {
      return (core.mode === Mode.Hyp ? readElrHyp(core) : core.words[14]) - CODE;
    },
  };
}

export function execute(engine, source, options = {}) {
  return prepare(engine, source, options).run();
}
