import { boardMachine, registersAt } from './devices.js';

/** Offsets from IHI 0048. */
export const GICD = {
  CTLR: 0x000,
  TYPER: 0x004,
  IIDR: 0x008,
  IGROUPR: 0x080,
  ISENABLER: 0x100,
  ICENABLER: 0x180,
  ISPENDR: 0x200,
  ICPENDR: 0x280,
  ISACTIVER: 0x300,
  IPRIORITYR: 0x400,
  ITARGETSR: 0x800,
  ICFGR: 0xc00,
  PPISR: 0xd00,
  SGIR: 0xf00,
  CPENDSGIR: 0xf10,
};
export const GICC = {
  CTLR: 0x00,
  PMR: 0x04,
  BPR: 0x08,
  IAR: 0x0c,
  EOIR: 0x10,
  RPR: 0x14,
  HPPIR: 0x18,
  ABPR: 0x1c,
  AIAR: 0x20,
  AEOIR: 0x24,
  APR: 0xd0,
  NSAPR: 0xe0,
  IIDR: 0xfc,
  DIR: 0x1000,
};
export const GICH = { HCR: 0, VTR: 4, VMCR: 8, MISR: 0x10, EISR: 0x20, ELSR: 0x30, APR: 0xf0, LR: 0x100 };

/** The GIC of a `vexpress-a15`; unless `enabled` is false, with both groups on and nothing masked. */
export function gicBench({ cores = 2, enabled = true } = {}) {
  const machine = boardMachine('vexpress-a15', { cores });
  const block = (offset) => (requester?) => registersAt(machine, 0x2c000000 + offset, requester);
  const [gicd, gicc, gich, gichByCore, gicv] = [0x1000, 0x2000, 0x4000, 0x5000, 0x6000].map(block);
  for (let core = 0; enabled && core < cores; core++) {
    gicd().write(GICD.CTLR, 3);
    gicc({ core }).write(GICC.CTLR, 3);
    gicc({ core }).write(GICC.PMR, 0xff);
  }
  const configure = (id, { priority = 0x80, group = 0, targets = 1, core = 0 } = {}) => {
    const { read, write } = gicd({ core });
    const word = (id >> 5) * 4;
    write(GICD.IGROUPR + word, read(GICD.IGROUPR + word) | (group << id));
    write(GICD.ISENABLER + word, 1 << id);
    write(GICD.IPRIORITYR + id, priority, 1);
    write(GICD.ITARGETSR + id, targets, 1);
  };
  const raise = (id, options?) => {
    configure(id, options);
    gicd().write(GICD.ISPENDR + (id >> 5) * 4, 1 << id);
  };
  return {
    machine,
    gic: machine.board.gic,
    cores: machine.cores,
    gicd,
    gicc,
    gich,
    gichByCore,
    gicv,
    configure,
    raise,
  };
}
