import type { Core } from '../cpu/core.js';
import { resetCore } from '../cpu/reset.js';
import type { Machine } from '../machine/machine.js';
import type { Device, Requester } from '../memory/bus.js';
import { PTM_REGISTERS } from '../trace/registers.js';
import { type Component, RowComponent, type View } from './component.js';
import { DebugComponent } from './debug-component.js';
import { APB_SIZE, COMPONENT_SIZE, componentOffset, PROCESSOR_MAP_SIZE } from './layout.js';
import { DEBUG_REGISTERS } from './registers.js';
import { RomTable } from './rom-table.js';

/** Word accesses at the offsets of DDI 0438 table 10-25. One that would stall fails, and changes nothing. */
export interface ApbPort {
  read(offset: number): number | undefined;
  write(offset: number, value: number): boolean;
  stalls(offset: number, write: boolean): boolean;
}

const RESERVED: Component = { read: () => 0, write: () => true };

/** The debug APB and everything on it. */
export class DebugSystem {
  /** The external debug interface: PADDRDBG31 is high. */
  readonly apb = this.port('external');
  /** The memory-mapped interface, which the software locks guard. */
  readonly systemPort = this.port('system');
  /** `systemPort` as the board maps it. */
  readonly systemView: Device & { readonly size: number } = {
    size: APB_SIZE,
    read: (offset, _size, requester) => {
      const word = offset & ~3;
      const value = requester.peek ? this.peekPort.read(word) : this.portFor(word, false, requester).read(word);
      return value === undefined ? undefined : value >>> (8 * (offset - word));
    },
    write: (offset, size, value, requester) => size === 4 && this.portFor(offset, true, requester).write(offset, value),
  };
  private readonly peekPort = this.port('peek');
  private readonly components = new Map<number, Component>();

  constructor(private readonly machine: Machine) {
    this.attach(0, new RomTable(this.components));
    for (const core of machine.cores) {
      this.attach(componentOffset('debug', core.id), new DebugComponent(core));
      this.attach(componentOffset('cti', core.id), new RowComponent(core, 'cti', DEBUG_REGISTERS));
    }
  }

  /** Puts a component on the bus and in the ROM table. */
  attach(base: number, component: Component): void {
    this.components.set(base, component);
  }

  /** nPRESETDBG: resets the debug power domain, which holds the CTIs, the software locks and the catch controls. */
  reset(): void {
    for (const core of this.machine.cores) resetCore(core, ['debug']);
  }

  /** nDBGRESET: resets the debug and trace registers in a core's power domain, and leaves its program alone. */
  resetCoreLogic(core: Core): void {
    core.ptm.willReset(['core-power']);
    for (const row of [...DEBUG_REGISTERS, ...PTM_REGISTERS]) {
      if (row.width === 32 && row.domain === 'core-power') core.set(row, typeof row.reset === 'number' ? row.reset : 0);
    }
    core.debug.status.clearPipelineAdvance();
    core.debug.conditionsChanged();
  }

  private find(offset: number): Component | undefined {
    if (offset < 0 || offset % 4 !== 0) return undefined;
    const component = this.components.get(offset - (offset % COMPONENT_SIZE));
    return component ?? (offset < PROCESSOR_MAP_SIZE ? RESERVED : undefined);
  }

  private port(view: View): ApbPort {
    const stalls = (offset: number, write: boolean): boolean =>
      this.find(offset)?.stalls?.(offset % COMPONENT_SIZE, write, view) ?? false;
    return {
      stalls,
      read: (offset) => (stalls(offset, false) ? undefined : this.find(offset)?.read(offset % COMPONENT_SIZE, view)),
      write: (offset, value) =>
        !stalls(offset, true) && (this.find(offset)?.write(offset % COMPONENT_SIZE, value, view) ?? false),
    };
  }

  /** A running core whose access stalls tries its instruction again; for any other master it fails. */
  private portFor(offset: number, write: boolean, { core, peek }: Requester): ApbPort {
    const retries = core !== undefined && !peek && core.debug.inInstruction && !core.debug.halted;
    if (!retries || !this.systemPort.stalls(offset, write)) return this.systemPort;
    this.machine.scheduler.yieldTurn();
    return core.abandon();
  }
}
