import { hex } from '../../src/bits.js';
import { expectWord, Skip } from './check.js';
import { type CoreDriver, MONITOR, MONITOR_NS } from './core-driver.js';
import * as A from './instructions.js';
import { ALL_CHANNELS, ALL_ONES, BREAKPOINTS, Cti, Dbg, Dscr, WATCHPOINTS } from './registers.js';
import { type Scratch, VECTOR_WORDS } from './scratch.js';

/** The reset values, with the MMU, the caches and high vectors off. */
export const PLAIN_SCTLR = 0x00c50078;
const PLAIN_HSCTLR = 0x30c50818;
/** No traps, and all six event counters for the guest. */
export const PLAIN_HDCR = 6;
const SECURE_INVASIVE_DEBUG = 0x30;
const VMID_SHIFT = 16;

/** Halts a core in any state, and puts it and its debug logic into the state that every check starts from. */
export async function takeOver(core: CoreDriver, scratch: Scratch): Promise<void> {
  const { debug } = core;
  if (((await debug.read(Dbg.AUTHSTATUS)) & SECURE_INVASIVE_DEBUG) !== SECURE_INVASIVE_DEBUG) {
    throw new Skip('needs Secure invasive debug: DBGEN and SPIDEN');
  }
  await debug.write(Dbg.ECR, 0);
  await debug.write(Dbg.OSLAR, 0);
  await debug.write(Dbg.ITCTRL, 0);
  await debug.write(Dbg.EACR, 0);
  await resetCti(core);
  await core.halt();
  await debug.write(Dbg.PRCR, 0);
  await resetDebugLogic(core);
  await resetSystemRegisters(core, scratch);
  await core.writeCoprocessor(A.OSDLR, 0);
  await core.store(scratch.base, ...Array<number>(VECTOR_WORDS).fill(A.PARK));
  expectWord(`the scratch RAM at ${hex(scratch.base)}`, await core.load(scratch.base), A.PARK);
}

export async function resetDebugLogic(core: CoreDriver): Promise<void> {
  const { debug } = core;
  for (const n of BREAKPOINTS) await debug.write(Dbg.BCR + 4 * n, 0);
  for (const n of WATCHPOINTS) await debug.write(Dbg.WCR + 4 * n, 0);
  await debug.write(Dbg.VCR, 0);
  await debug.write(Dbg.CLAIMCLR, 0xff);
  await core.control(Dscr.HDBGen);
}

export async function resetCti({ cti }: CoreDriver): Promise<void> {
  await cti.write(Cti.CONTROL, 0);
  await cti.write(Cti.APPCLEAR, ALL_CHANNELS);
  for (let trigger = 0; trigger < 8; trigger++) {
    await cti.write(Cti.INEN + 4 * trigger, 0);
    await cti.write(Cti.OUTEN + 4 * trigger, 0);
  }
  await cti.write(Cti.INTACK, ALL_ONES);
  await cti.write(Cti.GATE, ALL_CHANNELS);
}

/** Ends in Monitor mode with SCR.NS clear. */
export async function resetSystemRegisters(core: CoreDriver, scratch: Scratch): Promise<void> {
  const resetBank = async (vectors: number, ...cleared: A.Coprocessor[]): Promise<void> => {
    await core.writeCoprocessor(A.SCTLR, PLAIN_SCTLR);
    await core.writeCoprocessor(A.VBAR, vectors);
    await core.set(0, 0);
    await core.execute(...[A.TTBCR, A.CONTEXTIDR, ...cleared].map((register) => A.mcr(register, 0)));
  };
  await core.enter(MONITOR_NS);
  await resetBank(scratch.vector('non-secure'), A.HCR, A.HSTR);
  await core.writeCoprocessor(A.HSCTLR, PLAIN_HSCTLR);
  await core.writeCoprocessor(A.HDCR, PLAIN_HDCR);
  await core.writeCoprocessor(A.HVBAR, scratch.vector('hyp'));
  await writeVmid(core, 0);
  await core.enter(MONITOR);
  await resetBank(scratch.vector('secure'), A.SDER);
  await core.writeCoprocessor(A.MVBAR, scratch.vector('monitor'));
}

/** From Hyp mode, or Monitor mode with SCR.NS set. */
export async function writeVmid(core: CoreDriver, vmid: number): Promise<void> {
  await core.set(0, 0);
  await core.set(1, vmid << VMID_SHIFT);
  await core.execute(A.mcrrVttbr(0, 1), A.ISB);
}
