import { WASM_PAGE } from '../../memory/arena.js';
import { CodeWriter } from './code-writer.js';
import type { FunctionBody } from './function-writer.js';
import { WasmType } from './opcodes.js';

/** Every function takes up to this many words and returns one; its type index is the number of its parameters. */
const MOST_PARAMETERS = 4;
const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;

// prettier-ignore
const enum Section { Custom = 0, Type = 1, Import = 2, Function = 3, Export = 7, Code = 10 }
// prettier-ignore
const enum External { Function, Table, Memory }

export interface ModuleParts {
  readonly memory: WebAssembly.Memory;
  readonly table?: WebAssembly.Table;
  /** A `name` is the number by which bodies call the function. */
  readonly imports: readonly { name: number; parameters: number; code: WebAssembly.ExportedFunction }[];
  readonly functions: readonly { name?: number; parameters: number; body: FunctionBody }[];
}

function name(writer: CodeWriter, text: string): CodeWriter {
  writer.unsigned(text.length);
  for (let index = 0; index < text.length; index++) writer.byte(text.charCodeAt(index));
  return writer;
}

function link({ imports, functions }: ModuleParts): void {
  const indexes = new Map([...imports, ...functions].map((part, index) => [part.name, index]));
  for (const { body } of functions) {
    const { bytes, calls } = body;
    for (let at = 0; at < calls.length; at += 2) {
      const index = indexes.get(calls[at + 1])!;
      bytes[calls[at]] = index | 0x80;
      bytes[calls[at] + 1] = index >> 7;
    }
  }
}

function encode({ memory, table, imports, functions }: ModuleParts): Uint8Array {
  const module = new CodeWriter().bytes(HEADER);
  const section = (id: Section, count: number, write: (writer: CodeWriter) => void, title?: string): void => {
    const writer = new CodeWriter();
    write((title ? name(writer, title) : writer).unsigned(count));
    module.byte(id).sized(writer.contents());
  };
  section(Section.Type, MOST_PARAMETERS + 1, (writer) => {
    for (let count = 0; count <= MOST_PARAMETERS; count++) {
      writer.byte(FUNCTION_TYPE).sized(new Uint8Array(count).fill(WasmType.I32)).byte(1).byte(WasmType.I32);
    }
  });
  section(Section.Import, imports.length + (table ? 2 : 1), (writer) => {
    const entry = (field: string, kind: External): CodeWriter => name(name(writer, 'env'), field).byte(kind);
    imports.forEach(({ parameters }, index) => entry(`${index}`, External.Function).unsigned(parameters));
    entry('memory', External.Memory).op(0, memory.buffer.byteLength / WASM_PAGE);
    if (table) entry('table', External.Table).bytes([FUNCTION_REFERENCE, 0, 0]);
  });
  section(Section.Function, functions.length, (writer) =>
    functions.forEach(({ parameters }) => writer.byte(parameters)),
  );
  section(Section.Export, functions.length, (writer) =>
    functions.forEach((_, index) => name(writer, `${index}`).op(External.Function, imports.length + index)),
  );
  // Hints keep spills and calls out of the paths that run. An engine that does not know them ignores the section.
  const writeHints = (writer: CodeWriter): void =>
    functions.forEach(({ body: { hints } }, index) => {
      writer.unsigned(imports.length + index).unsigned(hints.length / 2);
      for (let at = 0; at < hints.length; at += 2)
        writer
          .unsigned(hints[at])
          .byte(1)
          .byte(hints[at + 1]);
    });
  section(Section.Custom, functions.length, writeHints, 'metadata.code.branch_hint');
  section(Section.Code, functions.length, (writer) => functions.forEach(({ body }) => writer.sized(body.bytes)));
  return module.contents();
}

/** Compiles a module, and returns its functions in order. */
export function instantiate(parts: ModuleParts): WebAssembly.ExportedFunction[] {
  link(parts);
  const env = { ...parts.imports.map(({ code }) => code), memory: parts.memory, table: parts.table };
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(encode(parts)), { env });
  return parts.functions.map((_, index) => exports[index]);
}
