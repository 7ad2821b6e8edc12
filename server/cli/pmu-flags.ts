import { existsSync } from 'node:fs';
import { InputError } from '../../src/input-error.js';
import type { PmuEvent } from '../../src/pmu/events.js';
import { chooseEvents } from '../../src/pmu/host-counting.js';

export const PMU_FLAGS = {
  pmu: { type: 'string', describe: 'Count up to six events, such as inst_retired,0x03; the table goes to stderr' },
  'pmu-strict': { type: 'boolean', describe: 'With --pmu: with the MMU off no data is cached, as on the chip' },
} as const;

interface Given {
  readonly image?: string;
  readonly pmu?: string;
  readonly pmuStrict?: boolean;
}

/** The events are optional, so in `--pmu prog.elf` the parser has taken the image for them. */
export function pmuRequestOf({ image, pmu, pmuStrict }: Given): { image?: string; events?: PmuEvent[] } {
  if (pmu === undefined && pmuStrict) throw new InputError('--pmu-strict needs --pmu');
  if (pmu === undefined) return { image };
  try {
    return { image, events: chooseEvents([pmu]) };
  } catch (error) {
    if (image !== undefined || !(existsSync(pmu) || /[./]/.test(pmu))) throw error;
    return { image: pmu, events: chooseEvents([]) };
  }
}
