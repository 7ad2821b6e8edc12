import { readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { MIB } from '../../src/bytes.js';
import { InputError } from '../../src/input-error.js';
import type { BoardName } from '../../src/machine/board.js';
import { type BootFiles, bootKernel, checkBoot } from '../../src/machine/boot/kernel.js';
import { extentOf, type Image, rawImage } from '../../src/machine/images/image.js';
import { boardFor, placeImage, selectBigEndian, writeSegments } from '../../src/machine/images/load.js';
import { type FlatKernel, readImage, readKernel, readRamdisk } from '../../src/machine/images/read-image.js';
import type { Machine } from '../../src/machine/machine.js';
import { describeError } from './system-error.js';

/** The files that a machine starts with. */
export interface ProgramOptions {
  readonly image?: string;
  readonly loads?: readonly { readonly path: string; readonly address: number }[];
  /** Bit 0 selects Thumb. */
  readonly entry?: number;
  readonly kernel?: string;
  readonly initrd?: string;
  readonly append?: string;
  readonly dtb?: string;
  readonly bios?: string;
}

const LARGEST_FILE = 500 * MIB;

/** The contents of those files at one moment. */
export class Program {
  private readonly images: { readonly path: string; image: Image }[] = [];
  private readonly flatKernel: FlatKernel | undefined;
  private readonly extras: Pick<BootFiles, 'initrd' | 'dtb' | 'bios'>;

  constructor(private readonly options: ProgramOptions) {
    const { image, kernel, loads = [], initrd, dtb, bios } = options;
    if (image !== undefined && kernel !== undefined) throw new InputError('give an image or --kernel, not both');
    if (image !== undefined && bios !== undefined) throw new InputError('give an image or --bios, not both');
    const path = image ?? kernel;
    if (path !== undefined) {
      const contents = readFile(path, (bytes) => (image === undefined ? readKernel : readImage)(bytes, gunzip));
      if ('segments' in contents) this.images.push({ path, image: contents });
      else this.flatKernel = contents;
    }
    for (const { path, address } of loads) {
      this.images.push({ path, image: readFile(path, (bytes) => rawImage(address, bytes)) });
    }
    this.extras = {
      initrd: initrd === undefined ? undefined : readFile(initrd, (bytes) => readRamdisk(bytes, gunzip)),
      dtb: dtb === undefined ? undefined : readFile(dtb, (bytes) => bytes),
      bios: bios === undefined ? undefined : readFile(bios, (bytes) => bytes),
    };
  }

  get empty(): boolean {
    return this.images.length === 0 && !this.boots;
  }

  /** The image that runs first, as opposed to those that are only data. */
  get main(): Image | undefined {
    return this.flatKernel ? undefined : this.images.at(0)?.image;
  }

  /** The first address above everything that is loaded into RAM. */
  endInRam({ board: { ram } }: Machine): number | undefined {
    const segments = this.images.flatMap(({ image }) => image.segments);
    const inRam = segments.filter(({ address }) => address >= ram.base && address < ram.base + ram.size);
    return inRam.length > 0 ? extentOf(inRam).end : undefined;
  }

  defaultBoard(memory: number): BoardName | undefined {
    if (this.boots) return 'virt';
    const { entry } = this.options;
    const images = this.images.map(({ image }) => image);
    if (images.length === 0 && entry !== undefined) images.push(rawImage(entry, new Uint8Array(1)));
    return images.length > 0 ? boardFor(images, memory) : undefined;
  }

  /** Settles the addresses, and fails if the machine has no room. It changes nothing in the machine. */
  placeIn(machine: Machine): void {
    for (const named of this.images) named.image = naming(named.path, () => placeImage(machine, named.image));
    if (!this.empty) checkBoot(machine, this.bootFiles());
  }

  /** Loads a machine that has just been reset, and sets its cores going. */
  start(machine: Machine): void {
    const { entry } = this.options;
    if (!this.empty) bootKernel(machine, this.bootFiles());
    for (const { image } of this.images) writeSegments(machine, image.segments);
    if (entry !== undefined) machine.board.start(entry);
    if (this.main?.bigEndian) selectBigEndian(machine);
  }

  private bootFiles(): BootFiles {
    const { flatKernel, main, extras, options } = this;
    const files = { ...extras, append: options.append };
    if (flatKernel) return { ...files, kernel: flatKernel.data, kernelAt: flatKernel.at };
    // Beside firmware, raw files are only data.
    if (!main || (extras.bios && options.kernel === undefined)) return files;
    const { start, end } = extentOf(this.images.flatMap(({ image }) => image.segments));
    return { ...files, kernel: { entry: main.entry, image: { base: start, size: end - start } } };
  }

  private get boots(): boolean {
    return this.options.kernel !== undefined || this.options.bios !== undefined;
  }
}

function readFile<Contents>(path: string, parse: (bytes: Uint8Array) => Contents): Contents {
  return naming(path, () => parse(readBytes(path)));
}

function readBytes(path: string): Uint8Array {
  let bytes: Uint8Array;
  try {
    const status = statSync(path);
    if (!status.isFile()) throw new Error(status.isDirectory() ? 'it is a directory' : 'not a regular file');
    if (status.size > LARGEST_FILE) throw new Error(`larger than ${LARGEST_FILE / MIB} MiB`);
    bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(describeError(error));
  }
  if (bytes.length === 0) throw new InputError('the file is empty');
  return bytes;
}

function gunzip(data: Uint8Array): Uint8Array {
  try {
    return gunzipSync(data, { maxOutputLength: LARGEST_FILE });
  } catch (error) {
    throw new InputError(`its gzip data cannot be unpacked: ${(error as Error).message}`);
  }
}

function naming<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}
