import type { Core } from '../cpu/core.js';
import { Dscr, Itoctrl, TriggerIn, TriggerOut } from './layout.js';
import { Itctrl } from './management.js';
import { DBGITCTRL, DBGITOCTRL } from './rows/identification.js';

const enum Itisr {
  CtiEDBGRQ = 1 << 1,
  CtiDBGRESTART = 1 << 2,
  DBGSWENABLE = 1 << 3,
}

/** The signals between the debug unit, its CTI and the board (DDI 0438 figure 13-1), and their integration mode. */
export class Wiring {
  private readonly state: { pmuInterrupt: boolean };

  constructor(private readonly core: Core) {
    this.state = core.machine.snapshots.track({ pmuInterrupt: false });
  }

  get integrating(): boolean {
    return (this.core.get(DBGITCTRL) & Itctrl.IME) !== 0;
  }

  /** The CTI's EDBGRQ. No board drives the pin of that name. */
  get externalRequest(): boolean {
    return !this.integrating && this.core.debug.cti.isHigh(TriggerOut.EDBGRQ);
  }

  /** DBGACK. */
  get acknowledge(): boolean {
    const { debug } = this.core;
    return debug.halted || (debug.status.has(Dscr.DBGack) && debug.authentication.invasive);
  }

  /** The PMU's overflow interrupt, which goes to the board and to the CTI. */
  setPmuInterrupt(high: boolean): void {
    this.state.pmuInterrupt = high;
    this.drive();
  }

  /** DBGITISR. */
  get integrationInputs(): number {
    const { authentication, cti } = this.core.debug;
    return (
      (cti.isHigh(TriggerOut.EDBGRQ) ? Itisr.CtiEDBGRQ : 0) |
      (cti.isHigh(TriggerOut.DBGRESTART) ? Itisr.CtiDBGRESTART : 0) |
      (authentication.signals.DBGSWENABLE ? Itisr.DBGSWENABLE : 0)
    );
  }

  /** CTIITTRIGOUTACK. */
  get integrationAcknowledges(): number {
    return this.level(Itoctrl.DBGRESTARTED, false) ? 1 << TriggerOut.DBGRESTART : 0;
  }

  /** Brings every output up to date. */
  drive(): void {
    const { core } = this;
    const { board } = core.machine;
    const { cti, status } = core.debug;
    const transmitEmpty = !status.has(Dscr.TXfull);
    const receiveFull = status.has(Dscr.RXfull);
    cti.setInput(TriggerIn.DBGTRIGGER, this.level(Itoctrl.DBGTRIGGER, false));
    cti.setInput(TriggerIn.PMUIRQ, this.level(Itoctrl.CtiPMUIRQ, this.state.pmuInterrupt));
    cti.setInput(TriggerIn.COMMTX, transmitEmpty);
    cti.setInput(TriggerIn.COMMRX, receiveFull);
    board.setCoreSignal(core, 'commtx', transmitEmpty);
    board.setCoreSignal(core, 'commrx', receiveFull);
    board.setCoreSignal(core, 'cti', cti.isHigh(TriggerOut.CTIIRQ));
    board.setCoreSignal(core, 'pmu', this.level(Itoctrl.PMUIRQ, this.state.pmuInterrupt));
  }

  private level(output: Itoctrl, functional: boolean): boolean {
    return this.integrating ? (this.core.get(DBGITOCTRL) & output) !== 0 : functional;
  }
}
