import type { Component } from './component.js';
import { componentOffset, type CoreComponent } from './layout.js';
import { identityWords } from './management.js';

const enum Entry {
  Present = 1 << 0,
  Is32Bit = 1 << 1,
}

const KINDS: readonly CoreComponent[] = ['debug', 'pmu', 'cti', 'ptm'];
/** The table has these entries however many cores there are. */
const PROCESSOR_ENTRIES = [0, 1, 2, 3].flatMap((id) => KINDS.map((kind) => componentOffset(kind, id)));
const IDENTITY = new Map(identityWords({ part: 0x4af, revision: 2 }).map(([, , offset, value]) => [offset, value]));

/** Lists the components of the debug APB: four for each core, then those of the board. */
export class RomTable implements Component {
  constructor(private readonly components: ReadonlyMap<number, Component>) {}

  read(offset: number): number {
    const others = [...this.components.keys()].filter((base) => base !== 0 && !PROCESSOR_ENTRIES.includes(base));
    const base = [...PROCESSOR_ENTRIES, ...others].at(offset / 4);
    if (base === undefined) return IDENTITY.get(offset) ?? 0;
    return base | Entry.Is32Bit | (this.components.has(base) ? Entry.Present : 0);
  }

  write(): boolean {
    return true;
  }
}
