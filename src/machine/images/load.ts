import { hex } from '../../bits.js';
import { Sctlr } from '../../cpu/control-bits.js';
import { SCTLR } from '../../cpu/cp15.js';
import { Psr } from '../../cpu/psr.js';
import { InputError } from '../../input-error.js';
import { Page } from '../../memory/arena.js';
import type { Bus, Requester } from '../../memory/bus.js';
import { boardHolding, type BoardName } from '../board.js';
import type { Machine } from '../machine.js';
import { extentOf, type Image, type Range, type Segment } from './image.js';

const LOADER: Requester = { secure: true, privileged: true, peek: true };

/** The board whose RAM holds the images. If none does, the nearest, so that the error names the part that is left. */
export function boardFor(images: readonly Image[], memory: number): BoardName | undefined {
  const { start, end } = extentOf(images.flatMap((image) => image.segments));
  const holding = (address: number): BoardName | undefined => boardHolding(address, address + 1, memory);
  const board = boardHolding(start, end, memory) ?? holding(end - 1) ?? holding(start);
  const dataAddress = images.at(0)?.dataAddress;
  // A program at address 0 whose variables are in another board's RAM runs from that board's flash.
  return board === 'bare' && dataAddress !== undefined ? (holding(dataAddress) ?? board) : board;
}

/** Moves a position-independent image into RAM if it is not there, and checks that the board has memory for it. */
export function placeImage(machine: Machine, linked: Image): Image {
  const { ram } = machine.board;
  const { start, end } = extentOf(linked.segments);
  const inRam = start >= ram.base && end <= ram.base + ram.size;
  const image = !inRam && linked.moveTo ? linked.moveTo(ram.base) : linked;
  const segments = image.segments.filter((segment) => {
    if (isMemory(machine.bus, segment)) return true;
    if (segment.optional) return false;
    const wanted = describeRange({ start: segment.address, end: segment.address + segment.size });
    const present = describeRange({ start: ram.base, end: ram.base + ram.size });
    const { board } = machine.configuration;
    throw new InputError(`${wanted} is outside the RAM of board ${board}, ${present}; see --board and --memory`);
  });
  return { ...image, segments };
}

export function writeSegments({ bus }: Machine, segments: readonly Segment[]): void {
  for (const { address, data, size } of segments) clear(bus, { start: address + data.length, end: address + size });
  for (const { address, data } of segments) bus.writeBytes(address, data, LOADER);
}

/** As if the CFGEND pins were high. */
export function selectBigEndian(machine: Machine): void {
  for (const core of machine.cores) {
    core.set(SCTLR, core.get(SCTLR) | Sctlr.EE);
    core.mmu.configurationChanged();
    core.cpsr |= Psr.E;
  }
}

function isMemory(bus: Bus, { address, size }: Segment): boolean {
  for (let next = address; next < address + size;) {
    const mapping = bus.find(next);
    if (mapping?.host === undefined) return false;
    next = mapping.base + mapping.size;
  }
  return true;
}

/** Pages that are zero already are not written, so that they go on costing nothing. */
function clear(bus: Bus, { start, end }: Range): void {
  const words = new Int32Array(Page.Size / 4);
  for (let address = start; address < end; address += Page.Size) {
    const bytes = new Uint8Array(words.buffer, 0, Math.min(Page.Size, end - address));
    bus.readBytes(address, bytes, LOADER);
    if (!isZero(words)) bus.writeBytes(address, bytes.fill(0), LOADER);
  }
}

function isZero(words: Int32Array): boolean {
  let bits = 0;
  for (let index = 0; index < words.length; index++) bits |= words[index];
  return bits === 0;
}

function describeRange({ start, end }: Range): string {
  return `${hex(start)}-${hex(end - 1)}`;
}
