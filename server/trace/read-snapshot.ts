import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../src/input-error.js';
import { SymbolTable } from '../../src/machine/images/symbols.js';
import { decodeText } from '../../src/text.js';
import { CodeMap } from '../../src/trace/decode/code-map.js';
import { extractSource, Frame } from '../../src/trace/formatter.js';
import { IniFile } from './ini.js';
import { onFile } from './output-files.js';
import type { CoreTrace } from './recorded-trace.js';
import { parseSymbols, SYMBOL_FILE } from './symbol-file.js';

const LARGEST_FILE = 256 << 20;
const PTM_TYPE = /^(PFT|PTM)/i;

/** The files of a snapshot, by name. */
export interface SnapshotFiles {
  has(name: string): boolean;
  /** Throws an InputError if it cannot. */
  read(name: string): Uint8Array;
}

export interface Snapshot {
  readonly traces: readonly CoreTrace[];
  readonly symbols: SymbolTable;
}

export function filesIn(folder: string): SnapshotFiles {
  if (!onFile(folder, () => statSync(folder)).isDirectory()) throw new InputError(`${folder}: not a directory`);
  const known = new Map<string, Uint8Array>();
  const load = (path: string): Uint8Array => {
    const status = statSync(path);
    if (!status.isFile()) throw new InputError(`${path}: not a regular file`);
    if (status.size > LARGEST_FILE) throw new InputError(`${path}: larger than ${LARGEST_FILE >> 20} MiB`);
    return readFileSync(path);
  };
  return {
    has: (name) => existsSync(join(folder, name)),
    read(name) {
      const path = join(folder, name);
      const bytes = known.get(path) ?? onFile(path, () => load(path));
      known.set(path, bytes);
      return bytes;
    },
  };
}

/** Reads the trace of every PTM in an OpenCSD snapshot. Other kinds of source are passed over. */
export function readSnapshot(files: SnapshotFiles): Snapshot {
  const open = (name: string): IniFile => new IniFile(name, decodeText(files.read(name)));
  const top = open('snapshot.ini');
  const version = top.text('snapshot', 'version');
  if (!/^1(\.\d+)?$/.test(version)) throw top.error(`its version is ${version}, and this release reads 1.0`);
  const metadata = open(top.text('trace', 'metadata'));
  const devices = top.entries('device_list').map(([, name]) => open(name));
  const deviceNamed = (name: string): IniFile => {
    const device = devices.find((candidate) => candidate.text('device', 'name').toLowerCase() === name.toLowerCase());
    if (!device) throw metadata.error(`no device of snapshot.ini is named ${name}`);
    return device;
  };
  const traces = metadata.entries('source_buffers').flatMap(([name, bufferName], index): CoreTrace[] => {
    const source = deviceNamed(name);
    if (!PTM_TYPE.test(source.text('device', 'type'))) return [];
    const [coreName] = metadata.entries('core_trace_sources').find(([, traced]) => traced.toLowerCase() === name) ?? [];
    if (coreName === undefined) throw metadata.error(`[core_trace_sources] gives no core for ${name}`);
    const stream = { bytes: bytesOf(files, metadata, bufferName, source), control: source.number('regs', 'ETMCR') };
    return [
      { core: Number(/_(\d{1,3})$/.exec(coreName)?.[1] ?? index), stream, code: codeOf(files, deviceNamed(coreName)) },
    ];
  });
  if (traces.length === 0) throw metadata.error('it lists no trace of a PTM');
  return {
    traces,
    symbols: files.has(SYMBOL_FILE) ? parseSymbols(decodeText(files.read(SYMBOL_FILE))) : new SymbolTable(),
  };
}

function bytesOf(files: SnapshotFiles, metadata: IniFile, bufferName: string, source: IniFile): Uint8Array {
  const sections = metadata
    .text('trace_buffers', 'buffers')
    .split(',')
    .map((name) => name.trim());
  const section = sections.find((name) => metadata.find(name, 'name') === bufferName);
  if (section === undefined) throw metadata.error(`there is no buffer named ${bufferName}`);
  const [file, format] = [metadata.text(section, 'file'), metadata.text(section, 'format')];
  const bytes = files.read(file);
  if (format === 'source_data') return bytes;
  if (format !== 'coresight') throw metadata.error(`the format must be coresight or source_data, not ${format}`);
  if (bytes.length % Frame.Size !== 0) throw new InputError(`${file}: it ends inside a frame of ${Frame.Size} bytes`);
  return extractSource(bytes, source.number('regs', 'ETMTRACEIDR'));
}

function codeOf(files: SnapshotFiles, core: IniFile): CodeMap {
  const dumps = core.sectionNames
    .filter((section) => section.startsWith('dump'))
    .map((section) => {
      const whole = files.read(core.text(section, 'file')).subarray(core.number(section, 'offset', 0));
      return {
        start: core.number(section, 'address'),
        bytes: whole.subarray(0, core.number(section, 'length', whole.length)),
      };
    });
  return new CodeMap((address) => {
    const dump = dumps.find(({ start, bytes }) => address >= start && address + 2 <= start + bytes.length);
    return dump && dump.bytes[address - dump.start] | (dump.bytes[address - dump.start + 1] << 8);
  });
}
