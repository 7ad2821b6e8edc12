import { MODES, writeSpsr } from '../../src/cpu/banked-registers.js';
import { Actlr, Hcr, Scr, Sctlr } from '../../src/cpu/control-bits.js';
import { Line } from '../../src/cpu/lines.js';
import { Mode, Psr } from '../../src/cpu/psr.js';
import { writeRegister } from '../../src/cpu/register-access.js';
import { findRegister } from '../../src/cpu/register-table.js';
import { Random } from '../support/random.js';
import { randomCode } from './code.js';

const HOST = { secure: true, privileged: true };

/** Offsets in RAM. The code may straddle a page. */
const enum Ram {
  Vectors = 0x1000,
  HypVectors = 0x1080,
  ShortTable = 0x4000,
  LongTable = 0x8000,
  Stage2Table = 0x9000,
  Code = 0x10000,
  Data = 0x20000,
  DataSize = 0x3000,
}

/** Every handler goes on after the instruction that failed, or returns with interrupts masked. */
// prettier-ignore
const VECTORS = [
  0xe1b0f00e, 0xe1b0f00e, 0xe1b0f00e, 0xe1b0f00e, // movs  pc, lr
  0xe25ef004, 0xe25ef004,                         // subs  pc, lr, #4
  0xe320f000,                                     // nop
  0xe14fd000, 0xe38ddd07, 0xe161f00d, 0xe162f00d, // mrs   sp, spsr;  orr sp, sp, #AIF;  msr spsr_c, sp;  msr spsr_x, sp
  0xe25ef004,                                     // subs  pc, lr, #4
];
// prettier-ignore
const HYP_VECTORS = [
  ...Array(8).fill(0xe320f000),                   // nop
  0xe10ed300, 0xe28dd004, 0xe12ef30d,             // mrs   sp, elr_hyp;  add sp, sp, #4;  msr elr_hyp, sp
  0xe160006e,                                     // eret
];

/** Keys that unlock something, and values at an edge. */
const SPECIAL_VALUES = [0, 1, -1, 0x7fffffff, 0x80000000, 0xc5acce55, 0xf8, 0x84000001, 0x84000002, 0x84000003];

/** Decides everything about one case. What it draws never depends on the machine's state. */
export class Scenario {
  readonly random: Random;
  readonly thumb: boolean;
  private readonly start: number;
  private readonly length: number;
  /** The mappings that the code aims at. */
  readonly devices;

  constructor(
    private readonly machine,
    seed: number,
  ) {
    const random = (this.random = new Random(seed).fork());
    const devices = machine.bus.mappings.filter(({ device, name }) => device && !name.includes('absent'));
    this.devices = [random.pick(devices), random.pick(devices)];
    this.thumb = random.chance(0.5);
    this.start = this.inRam(Ram.Code) - 4 * random.below(100);
    this.length = random.between(40, 400);
  }

  address = () => {
    const { random } = this;
    if (random.chance(0.25)) return this.pointer();
    const { base, size } = random.pick(this.devices);
    const register = random.below(random.pick([0x10, 0x50, 0x120, 0x400, 0x1000])) & ~3;
    const pages = Math.min(size >> 12, 0x40);
    return base + (random.below(pages) << 12) + (random.chance(0.2) ? 0xffc - register : register);
  };

  value = () => {
    const { random } = this;
    return random.pick([
      () => random.word(),
      () => random.below(0x100),
      () => 1 << random.below(32),
      () => random.pick(SPECIAL_VALUES),
      () => this.pointer(),
      () => this.pointer(),
      this.address,
    ])();
  };

  /** Starts from a power-on reset. */
  begin() {
    const { machine, random } = this;
    machine.reset('power-on');
    this.place(Ram.Vectors, VECTORS);
    this.place(Ram.HypVectors, HYP_VECTORS);
    this.place(Ram.Data, Array.from({ length: Ram.DataSize / 16 }, this.value));
    this.placeTables();
    machine.bus.writeBytes(this.start, randomCode(this, this.length), HOST);
    if (random.chance(0.5)) this.enableInterrupts();
    for (const core of machine.cores) this.restart(core);
  }

  /** Gives a core, which may have strayed or be stuck, a new mode and new registers somewhere in the code. */
  restart(core) {
    const { random } = this;
    const mode = random.pick([...MODES, Mode.Supervisor, Mode.Hyp, Mode.User]);
    const write = (name, value, secure) => writeRegister(core, findRegister(name), value, secure);
    for (const secure of [true, false]) {
      for (const [name, value] of Object.entries(this.bankedControls())) write(name, value, secure);
    }
    for (const [name, value] of Object.entries(this.commonControls(mode))) write(name, value, false);
    const state = this.thumb ? random.pick([Psr.T, Psr.T, Psr.T | Psr.J]) : 0;
    const status = () => (random.word() & (Psr.NZCV | Psr.Q | Psr.GE | Psr.AIF)) | this.sometimes(Psr.E) | state;
    for (const each of MODES) writeSpsr(core, each, status() | random.pick(MODES) | this.sometimes(Psr.IT));
    core.cpsr = (status() & ~(mode === Mode.Hyp ? Psr.J : 0)) | mode;
    for (let n = 0; n < 15; n++) core.words[n] = this.value();
    core.jump(this.start + (random.chance(0.3) ? 0 : random.below(this.length) & ~1));
    core.state.activity = 'running';
    core.state.cp15SecureDisable = random.chance(0.1);
    core.setLine(Line.Abort, random.chance(0.05));
  }

  private inRam(offset) {
    return this.machine.board.ram.base + offset;
  }

  private pointer() {
    const { random } = this;
    if (random.chance(0.15)) return this.start + random.below(this.length);
    const offset = random.chance(0.1) ? 0x1000 - random.below(32) : random.below(Ram.DataSize);
    return this.inRam(Ram.Data) + (random.chance(0.8) ? offset & ~7 : offset);
  }

  /** Some of `bits`, now and then. */
  private sometimes(bits, probability = 0.15) {
    return this.random.chance(probability) ? this.random.word() & bits : 0;
  }

  private place(offset, words) {
    this.machine.bus.writeBytes(this.inRam(offset), new Uint8Array(Int32Array.from(words).buffer), HOST);
  }

  /** Flat maps in each format, in which a few descriptors have random attributes. */
  private placeTables() {
    const sections = Array.from({ length: 4096 }, (_, n) => (n << 20) | (0xc0e ^ this.sometimes(0xbfdfc)));
    this.place(Ram.ShortTable, sections);
    const blocks = (attributes) =>
      [0, 1, 2, 3].flatMap((n) => [(n << 30) | (attributes ^ this.sometimes(0xfff)), this.sometimes(0x600000)]);
    this.place(Ram.LongTable, blocks(0x441));
    this.place(Ram.Stage2Table, blocks(0x4fd));
  }

  private enableInterrupts() {
    const { gic } = this.machine.board;
    gic.states.enabled.fill(-1, 0, this.machine.cores.length + 4);
    gic.states.control.groups = 3;
    for (const { state } of gic.cpuInterfaces)
      Object.assign(state, { control: this.random.below(16), priorityMask: 0xf8 });
    gic.update();
  }

  private bankedControls() {
    const long = this.random.chance(0.5);
    return {
      VBAR: this.inRam(Ram.Vectors),
      TTBCR: long ? 1 << 31 : 0,
      TTBR0_64: this.inRam(long ? Ram.LongTable : Ram.ShortTable),
      DACR: 0x55555555 ^ this.sometimes(-1),
      MAIR0: this.random.pick([0xff, 0xff, this.random.word()]),
      SCTLR: this.random.below(2) | Sctlr.SW | this.sometimes(~(Sctlr.V | Sctlr.TE | Sctlr.EE | Sctlr.WXN)),
    };
  }

  private commonControls(mode) {
    const { random } = this;
    const nonSecure = mode === Mode.Hyp || random.chance(0.5);
    return {
      MVBAR: this.inRam(Ram.Vectors),
      HVBAR: this.inRam(Ram.HypVectors),
      TEEHBR: this.start + 4,
      ACTLR: random.chance(0.5) ? Actlr.WfiIsNop | Actlr.WfeIsNop : 0,
      NSACR: 0xc00 ^ this.sometimes(-1),
      CPACR: 0xf00000 ^ this.sometimes(-1),
      HCPTR: this.sometimes(-1),
      FPEXC: (1 << 30) ^ this.sometimes(-1),
      FPSCR: this.sometimes(-1, 0.3),
      HTTBR: this.inRam(Ram.LongTable),
      HMAIR0: 0xff,
      HSCTLR: this.sometimes(Sctlr.M | Sctlr.A, 0.5),
      VTTBR: this.inRam(Ram.Stage2Table),
      VTCR: 0x40,
      HCR: (random.chance(0.5) ? Hcr.VM : 0) | this.sometimes(-1, 0.3),
      HSTR: this.sometimes(-1),
      HDCR: 6 ^ this.sometimes(-1),
      DBGOSLAR: 0,
      DBGDSCRext: this.sometimes(0xc000, 0.3),
      PMCR: this.sometimes(0x3f, 0.3),
      PMSELR: random.below(6),
      PMXEVTYPER: random.below(0x80),
      PMXEVCNTR: -random.below(50),
      PMCNTENSET: this.sometimes(-1, 0.3),
      CNTV_TVAL: random.below(20),
      CNTV_CTL: this.sometimes(3, 0.3),
      SCR: (nonSecure ? Scr.NS : 0) | Scr.HCE | this.sometimes(~Scr.NS, 0.3),
    };
  }
}
