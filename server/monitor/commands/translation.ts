import { hex } from '../../../src/bits.js';
import { describeMappings, describeWalk, type MappingProperties } from '../../../src/memory/describe.js';
import { parsePlace } from '../../trace/options.js';
import type { MonitorCommand } from '../command.js';

const MOST_RANGES = 10_000;
const FORMATS = { off: 'MMU off', short: 'short descriptors', long: 'long descriptors' };

function describeProperties({ privileged, user, memory, secure, global, domain }: MappingProperties): string {
  const notes = [memory, secure ? 'Secure' : 'Non-secure', global ? 'global' : 'not global'];
  if (domain !== undefined) notes.push(`domain ${domain}`);
  return `privileged ${privileged}, user ${user}, ${notes.join(', ')}`;
}

function describeSize(bytes: number): string {
  const [shift, unit] = bytes >= 2 ** 30 ? [30, 'GiB'] : bytes >= 2 ** 20 ? [20, 'MiB'] : [10, 'KiB'];
  return `${bytes / 2 ** shift} ${unit}`;
}

export const TRANSLATION_COMMANDS: readonly MonitorCommand[] = [
  {
    usage: 'translate ADDR',
    summary: "Walks the core's translation tables for an address or a symbol, step by step.",
    run(args, { core, session }) {
      const address = parsePlace('ADDR', args.text('ADDR'), session.symbols);
      const walk = describeWalk(core, address);
      const { regime, format, steps, mapping, fault } = walk;
      const text = [
        `${regime} regime, ${FORMATS[format]}`,
        ...steps.map(({ stage, level, address: at, descriptor }) => {
          const digits = stage === 1 && format === 'short' ? 8 : 16;
          return `stage ${stage} level ${level}: descriptor ${hex(descriptor, digits)} at ${hex(at)}`;
        }),
      ];
      if (fault) text.push(`${hex(address)}: ${fault.kind} fault at stage ${fault.stage} level ${fault.level}`);
      if (mapping) {
        const block = format === 'off' ? '' : `${describeSize(mapping.size)}, `;
        text.push(`${hex(address)} -> ${hex(mapping.physical)} (${block}${describeProperties(mapping)})`);
      }
      return { text, json: { address, ...walk } };
    },
  },
  {
    usage: 'mmu',
    summary: "Lists the core's mappings.",
    details: `Like neighbours are joined. The list ends after ${MOST_RANGES} ranges.`,
    run(_, { core }) {
      const { regime, format } = describeWalk(core, 0);
      const mappings = describeMappings(core, MOST_RANGES);
      const truncated = mappings.length >= MOST_RANGES;
      const lines = mappings.map((range) => {
        const { virtual, physical, size } = range;
        return `${hex(virtual)}-${hex(virtual + size - 1)} -> ${hex(physical)} ${describeProperties(range)}`;
      });
      const text = [`${regime} regime, ${FORMATS[format]}`, ...lines, ...(truncated ? ['and more'] : [])];
      return { text, json: { regime, format, mappings, truncated } };
    },
  },
];
