import { alignUp, bigEndianWords, concatenate, cString, viewOf } from '../../bytes.js';
import { InputError } from '../../input-error.js';
import { DeviceTree, type TreeNode } from './device-tree.js';

/** The flattened format, from chapter 5 of the Devicetree Specification. */
const enum Fdt {
  Magic = 0xd00dfeed,
  Version = 17,
  LastCompatibleVersion = 16,
  HeaderSize = 40,
}

const enum Token {
  BeginNode = 1,
  EndNode = 2,
  Property = 3,
  Nop = 4,
  End = 9,
}

const RESERVATION_SIZE = 16;
const MAX_DEPTH = 64;
const MAX_NAME_LENGTH = 256;
/** Linux maps no more than this. */
const MAX_SIZE = 2 << 20;
/** Zeros after the tree, so that firmware can add to it in place. */
const FREE_SPACE = 16 << 10;

export function encodeDeviceTree(tree: DeviceTree): Uint8Array {
  const tokens: Uint8Array[] = [];
  const names: Uint8Array[] = [];
  const nameOffsets = new Map<string, number>();
  let namesSize = 0;
  const offsetOf = (name: string): number => {
    const offset = nameOffsets.get(name) ?? namesSize;
    if (offset === namesSize) namesSize += names[names.push(cString(name)) - 1].length;
    nameOffsets.set(name, offset);
    return offset;
  };
  const encodeNode = (name: string, { properties, children }: TreeNode): void => {
    tokens.push(bigEndianWords([Token.BeginNode]), cString(name));
    for (const [key, value] of properties) {
      tokens.push(bigEndianWords([Token.Property, value.length, offsetOf(key)]), value);
    }
    for (const [key, child] of children) encodeNode(key, child);
    tokens.push(bigEndianWords([Token.EndNode]));
  };
  encodeNode('', tree.root);
  const structure = concatenate([...tokens, bigEndianWords([Token.End])], 4);
  const structureAt = Fdt.HeaderSize + tree.reservations.length + RESERVATION_SIZE;
  const namesAt = structureAt + structure.length;
  const header = bigEndianWords([
    ...[Fdt.Magic, namesAt + namesSize + FREE_SPACE, structureAt, namesAt, Fdt.HeaderSize],
    ...[Fdt.Version, Fdt.LastCompatibleVersion, tree.bootCpu, namesSize, structure.length],
  ]);
  const [terminator, free] = [new Uint8Array(RESERVATION_SIZE), new Uint8Array(FREE_SPACE)];
  return concatenate([header, tree.reservations, terminator, structure, ...names, free]);
}

function malformed(cause: string): never {
  throw new InputError(`the device tree ${cause}`);
}

/** Reads a blob within its bounds. */
class BlobReader {
  constructor(
    private readonly blob: Uint8Array,
    private offset: number,
  ) {}

  bytes(length: number): Uint8Array {
    const start = this.offset;
    if (start + length > this.blob.length) malformed(`is corrupt: the data at offset ${start} runs past its end`);
    this.offset += alignUp(length, 4);
    return this.blob.subarray(start, start + length);
  }

  word(): number {
    return viewOf(this.bytes(4)).getUint32(0);
  }

  name(): string {
    const length = this.blob.subarray(this.offset, this.offset + MAX_NAME_LENGTH).indexOf(0);
    if (length < 0) malformed(`is corrupt: the name at offset ${this.offset} has no end`);
    return new TextDecoder().decode(this.bytes(length + 1).subarray(0, length));
  }
}

export function decodeDeviceTree(file: Uint8Array): DeviceTree {
  const header = new BlobReader(file, 0);
  if (file.length < 4 || header.word() !== Fdt.Magic) malformed('is not a compiled blob (.dtb): its magic is wrong');
  if (file.length < Fdt.HeaderSize) malformed('is truncated inside its header');
  const [size, structureAt, namesAt, reservationsAt, version, compatible, bootCpu] = Array.from({ length: 7 }, () =>
    header.word(),
  );
  if (size > file.length) malformed(`is truncated: it has ${file.length} of ${size} bytes`);
  if (size > MAX_SIZE) malformed(`is too large: ${size} bytes, and the limit is ${MAX_SIZE}`);
  if (version < Fdt.LastCompatibleVersion || compatible > Fdt.Version)
    malformed(`has the unsupported version ${version}`);
  const blob = file.subarray(0, size);
  const tree = new DeviceTree();
  tree.bootCpu = bootCpu;
  const reservations = new BlobReader(blob, reservationsAt);
  let end = reservationsAt;
  while (reservations.bytes(RESERVATION_SIZE).some((byte) => byte !== 0)) end += RESERVATION_SIZE;
  tree.reservations = blob.subarray(reservationsAt, end);
  decodeStructure(tree.root, new BlobReader(blob, structureAt), (at) => new BlobReader(blob, namesAt + at).name());
  return tree;
}

function decodeStructure(root: TreeNode, reader: BlobReader, nameAt: (offset: number) => string): void {
  const open: TreeNode[] = [];
  for (;;) {
    const token = reader.word();
    const node = open.at(-1);
    if (token === Token.BeginNode) {
      const name = reader.name();
      if (open.push(node?.child(name) ?? root) > MAX_DEPTH) malformed(`is nested more than ${MAX_DEPTH} deep`);
    } else if (token === Token.Property && node) {
      const length = reader.word();
      node.properties.set(nameAt(reader.word()), reader.bytes(length));
    } else if (token === Token.EndNode && node) {
      open.pop();
      if (open.length === 0) return;
    } else if (token !== Token.Nop) malformed(`is corrupt: it has the token ${token} where none can be`);
  }
}
