import { alignUp, viewOf } from '../../bytes.js';
import { InputError } from '../../input-error.js';
import { Page } from '../../memory/arena.js';
import type { Region, Software } from '../boards/base.js';
import type { Machine } from '../machine.js';
import { encodeAtags } from './atags.js';
import { decodeDeviceTree, encodeDeviceTree } from './device-tree-blob.js';
import { cells, type DeviceTree } from './device-tree.js';
import { checkFits, place } from './placement.js';

/** An ELF kernel or a bare-metal program, which the caller loads. `image` is the span of its segments. */
export interface LoadedKernel {
  readonly entry: number;
  readonly image?: Region;
}

export interface BootFiles {
  /** The bytes of a zImage or a flat binary. */
  readonly kernel?: Uint8Array | LoadedKernel;
  /** Where those bytes go and start, if their file has said so. */
  readonly kernelAt?: { readonly address: number; readonly entry: number };
  readonly initrd?: Uint8Array;
  readonly append?: string;
  readonly dtb?: Uint8Array;
  readonly bios?: Uint8Array;
}

interface Piece {
  readonly what: string;
  readonly address: number;
  readonly bytes: Uint8Array;
}

interface BootPlan {
  readonly pieces: readonly Piece[];
  start(): void;
}

/** Offsets in RAM, all as QEMU has them. The initrd keeps clear of where a kernel unpacks itself. */
const ATAGS_OFFSET = 0x100;
const KERNEL_OFFSET = 0x10000;
const INITRD_OFFSET = 128 << 20;
const DEVICE_TREE_ROOM = 1 << 20;
const MAX_COMMAND_LINE = 4095;

const enum ZImage {
  MagicAt = 0x24,
  StartAt = 0x28,
  EndAt = 0x2c,
  HeaderSize = 0x30,
  Magic = 0x016f2818,
}

/** Loads and starts a kernel or firmware on a machine that has just been reset. */
export function bootKernel(machine: Machine, files: BootFiles): void {
  const plan = planBoot(machine, files);
  for (const { what, address, bytes } of plan.pieces) place(machine, what, address, bytes);
  plan.start();
}

/** Throws the InputError that `bootKernel` would, and changes nothing. */
export function checkBoot(machine: Machine, files: BootFiles): void {
  planBoot(machine, files);
}

function planBoot(machine: Machine, files: BootFiles): BootPlan {
  const { kernel, bios, initrd, append = '' } = files;
  if (kernel && bios)
    throw new InputError('--bios and --kernel exclude each other: use --load to give firmware a kernel');
  if (initrd && !(kernel instanceof Uint8Array))
    throw new InputError('--initrd needs a --kernel that is not an ELF file');
  if (append.length > MAX_COMMAND_LINE) throw new InputError(`--append is longer than ${MAX_COMMAND_LINE} characters`);
  let plan: BootPlan;
  if (kernel instanceof Uint8Array) plan = planLinux(machine, kernel, files);
  else if (kernel) plan = planProgram(machine, kernel, files);
  else if (bios) plan = planFirmware(machine, bios, files);
  else throw new InputError('there is nothing to boot: give --kernel or --bios');
  for (const { what, address, bytes } of plan.pieces) {
    if (bytes.length === 0) throw new InputError(`${what} is empty`);
    checkFits(machine, what, address, bytes.length);
  }
  return plan;
}

function planFirmware(machine: Machine, bios: Uint8Array, files: BootFiles): BootPlan {
  const { board } = machine;
  if (board.flash.length === 0) throw new InputError(`the ${board.layout.name} board has no flash for --bios`);
  const firmware = { what: 'the firmware', address: 0, bytes: bios };
  return { pieces: [firmware, ...treeAt(machine, board.ram.base, 'bare-metal', files)], start: () => board.start(0) };
}

function planProgram(machine: Machine, { entry, image }: LoadedKernel, files: BootFiles): BootPlan {
  const { base } = machine.board.ram;
  const hasRoom = image && (image.base >= base + DEVICE_TREE_ROOM || image.base + image.size <= base);
  if (files.dtb && !hasRoom) throw new InputError('--dtb needs the first MiB of RAM, and the ELF kernel lies there');
  const pieces = hasRoom ? treeAt(machine, base, 'bare-metal', files) : [];
  if (pieces.some(({ bytes }) => bytes.length > DEVICE_TREE_ROOM)) {
    throw new InputError('the device tree does not fit in the MiB of RAM below the ELF kernel');
  }
  return { pieces, start: () => machine.board.start(entry) };
}

function planLinux(machine: Machine, file: Uint8Array, files: BootFiles): BootPlan {
  const { board, cores } = machine;
  checkZImage(file);
  const kernel = {
    what: 'the kernel',
    address: files.kernelAt?.address ?? board.ram.base + KERNEL_OFFSET,
    bytes: file,
  };
  const after = (address: number, length: number): number => alignUp(address + length, Page.Size);
  const base = Math.max(
    board.ram.base + Math.min(board.ram.size / 2, INITRD_OFFSET),
    after(kernel.address, kernel.bytes.length),
  );
  const initrd = files.initrd && { base, size: files.initrd.length };
  const [parameters = atags(machine, initrd, files)] = treeAt(
    machine,
    after(base, initrd?.size ?? 0),
    'linux',
    files,
    initrd,
  );
  return {
    pieces: [kernel, ...(files.initrd ? [{ what: 'the initrd', address: base, bytes: files.initrd }] : []), parameters],
    start: () => {
      board.startLinux(files.kernelAt?.entry ?? kernel.address);
      cores[0].words.set([0, board.layout.machineType, parameters.address]);
    },
  };
}

function atags({ board: { ram } }: Machine, initrd: Region | undefined, { append }: BootFiles): Piece {
  return { what: 'the boot parameters', address: ram.base + ATAGS_OFFSET, bytes: encodeAtags(ram, initrd, append) };
}

function checkZImage(file: Uint8Array): void {
  const header = viewOf(file);
  if (file.length < ZImage.HeaderSize || header.getUint32(ZImage.MagicAt, true) !== ZImage.Magic) return;
  const size = header.getUint32(ZImage.EndAt, true) - header.getUint32(ZImage.StartAt, true);
  if (size > file.length) throw new InputError(`the kernel is truncated: it has ${file.length} of ${size} bytes`);
}

/** The user's device tree or else the board's, if there is either, with what has been chosen. */
function treeAt({ board }: Machine, address: number, software: Software, files: BootFiles, initrd?: Region): Piece[] {
  const tree = files.dtb ? decodeDeviceTree(files.dtb) : board.deviceTree(software);
  if (!tree) return [];
  if (files.dtb) {
    describeMemory(tree, board.ram);
    board.amendDeviceTree(tree, software);
  }
  tree.root.child('chosen').set({
    ...(files.append && { bootargs: files.append }),
    ...(initrd && { 'linux,initrd-start': [initrd.base], 'linux,initrd-end': [initrd.base + initrd.size] }),
  });
  return [{ what: 'the device tree', address, bytes: encodeDeviceTree(tree) }];
}

function describeMemory({ root }: DeviceTree, { base, size }: Region): void {
  const [addressCells, sizeCells] = ['#address-cells', '#size-cells'].map((name) => {
    const count = root.cell(name);
    if (count === 1 || count === 2) return count;
    throw new InputError(`the device tree's root needs a ${name} of 1 or 2`);
  });
  for (const name of root.children.keys()) if (/^memory(@|$)/.test(name)) root.children.delete(name);
  const reg = [...cells(base, addressCells), ...cells(size, sizeCells)];
  root.child(`memory@${base.toString(16)}`).set({ device_type: 'memory', reg });
}
