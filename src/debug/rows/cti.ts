import type { Core } from '../../cpu/core.js';
import { Cti, CTI_CHANNELS, CTI_TRIGGERS, CtiControl, Management } from '../layout.js';
import {
  authenticationField,
  claimRegisters,
  type Family,
  familyRegister,
  identityRegisters,
  Itctrl,
  lockRegisters,
} from '../management.js';
import { type MappedRegister, type MappedRow, READ_ONLY, WRITE_ONLY } from '../mapped-register.js';

const CTI: Family = { prefix: 'CTI', component: 'cti', group: 'cti' };
const CHANNELS = (1 << CTI_CHANNELS) - 1;
const TRIGGERS = (1 << CTI_TRIGGERS) - 1;

function control(name: string, title: string, offset: number, rest: Partial<MappedRow>): MappedRegister {
  return familyRegister(CTI, name, title, offset, { changed: (core) => core.debug.cti.propagate(), ...rest });
}

function action(name: string, title: string, offset: number, write: MappedRow['write']): MappedRegister {
  return control(name, title, offset, { access: WRITE_ONLY, write });
}

function status(name: string, title: string, offset: number, value: (core: Core) => number): MappedRegister {
  return familyRegister(CTI, name, title, offset, { access: READ_ONLY, value });
}

function enables(name: string, title: string, offset: number): MappedRegister[] {
  return Array.from({ length: CTI_TRIGGERS }, (_, n) =>
    control(`${name}${n}`, `${title} ${n}`, offset + 4 * n, { writable: CHANNELS }),
  );
}

export const CTICONTROL = control('CONTROL', 'CTI Control', Cti.CONTROL, {
  writable: CtiControl.GLBEN,
  fields: { GLBEN: 0 },
});
export const CTIAPPSET: MappedRegister = control('APPSET', 'CTI Application Trigger Set', Cti.APPSET, {
  write: (core, value) => core.set(CTIAPPSET, core.get(CTIAPPSET) | (value & CHANNELS)),
});
export const CTIINEN = enables('INEN', 'CTI Trigger to Channel Enable', Cti.INEN);
export const CTIOUTEN = enables('OUTEN', 'CTI Channel to Trigger Enable', Cti.OUTEN);
export const CTIGATE = control('GATE', 'CTI Channel Gate', Cti.GATE, { writable: CHANNELS, reset: CHANNELS });
export const CTIITCTRL = control('ITCTRL', 'CTI Integration Mode Control', Management.ITCTRL, { writable: Itctrl.IME });
export const CTIITCHOUT = control('ITCHOUT', 'CTI Integration Channel Output', Cti.ITCHOUT, {
  access: WRITE_ONLY,
  writable: CHANNELS,
});
export const CTIITTRIGOUT = control('ITTRIGOUT', 'CTI Integration Trigger Output', Cti.ITTRIGOUT, {
  access: WRITE_ONLY,
  writable: TRIGGERS,
});

export const CTI_REGISTERS: readonly MappedRegister[] = [
  CTICONTROL,
  action('INTACK', 'CTI Interrupt Acknowledge', Cti.INTACK, (core, value) => core.debug.cti.acknowledge(value)),
  CTIAPPSET,
  action('APPCLEAR', 'CTI Application Trigger Clear', Cti.APPCLEAR, (core, value) =>
    core.set(CTIAPPSET, core.get(CTIAPPSET) & ~value),
  ),
  action('APPPULSE', 'CTI Application Pulse', Cti.APPPULSE, (core, value) => core.debug.cti.pulseChannels(value)),
  ...CTIINEN,
  ...CTIOUTEN,
  status('TRIGINSTATUS', 'CTI Trigger In Status', Cti.TRIGINSTATUS, (core) => core.debug.cti.inputs),
  status('TRIGOUTSTATUS', 'CTI Trigger Out Status', Cti.TRIGOUTSTATUS, (core) => core.debug.cti.outputs),
  status('CHINSTATUS', 'CTI Channel In Status', Cti.CHINSTATUS, (core) => core.debug.cti.channelsIn),
  status('CHOUTSTATUS', 'CTI Channel Out Status', Cti.CHOUTSTATUS, (core) => core.debug.cti.channelsOut),
  CTIGATE,
  control('ASICCTL', 'CTI External Multiplexer Control', Cti.ASICCTL, { writable: 0xff }),
  CTIITCHOUT,
  CTIITTRIGOUT,
  status('ITTRIGOUTACK', 'CTI Integration Trigger Output Acknowledge', Cti.ITTRIGOUTACK, (core) => {
    return core.debug.wiring.integrationAcknowledges;
  }),
  status('ITCHIN', 'CTI Integration Channel Input', Cti.ITCHIN, (core) => core.debug.cti.channelsIn),
  status('ITTRIGIN', 'CTI Integration Trigger Input', Cti.ITTRIGIN, (core) => core.debug.cti.inputs),
  CTIITCTRL,
  ...claimRegisters(CTI, 4),
  ...lockRegisters(CTI),
  status('AUTHSTATUS', 'CTI Authentication Status', Management.AUTHSTATUS, ({ debug: { authentication } }) => {
    return authenticationField(authentication.invasive) | (authenticationField(authentication.nonInvasive) << 2);
  }),
  status('DEVID', 'CTI Device ID', Management.DEVID, () => (CTI_CHANNELS << 16) | (CTI_TRIGGERS << 8)),
  ...identityRegisters(CTI, { part: 0x906, revision: 3, type: 0x14 }),
];
