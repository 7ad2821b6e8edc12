import createDebug from 'debug';
import { hex } from '../../src/bits.js';
import type { Core } from '../../src/cpu/core.js';
import { firstFault } from '../../src/cpu/fault-loop.js';
import { selectBigEndian } from '../../src/machine/images/load.js';
import { SymbolTable } from '../../src/machine/images/symbols.js';
import { Machine, type MachineConfiguration } from '../../src/machine/machine.js';
import { Files } from './files.js';
import { Input } from './input.js';
import { Output, type OutputSink } from './output.js';
import { Program, type ProgramOptions } from './program.js';
import { Semihosting } from './semihosting/semihosting.js';
import { tuneV8 } from './v8-flags.js';

const log = createDebug('a15dbg:session');

/** What happens while no core can run: time jumps ahead, or it passes as on the wall clock. */
export type IdlePolicy = 'auto' | 'skip' | 'wait';

export interface SessionOptions extends ProgramOptions, Partial<MachineConfiguration> {
  /** The guest's arguments, after its name. */
  readonly args?: readonly string[];
  /** Its `argv[0]`; the image's path unless given. */
  readonly guestName?: string;
  readonly filesDir?: string;
  readonly idle?: IdlePolicy;
  /** Standard output and standard error unless given. */
  readonly output?: OutputSink;
  /** False leaves the process's V8 flags alone. */
  readonly tuneV8?: boolean;
}

const DEFAULT_MEMORY = 2 ** 30;
/** More than any UART's FIFO holds. */
const INPUT_PORTION = 64;
const NO_SYMBOLS = new SymbolTable();

/** A machine with a program in it, connected to the host's console and files. */
export class Session {
  readonly machine: Machine;
  readonly files: Files;
  readonly output: Output;
  readonly input = new Input();
  /** Set once the guest has ended. */
  exitStatus: number | undefined;
  /** Where core 0 first ran, with bit 0 for Thumb. */
  private firstEntry: number | undefined;
  private readonly semihosting: Semihosting;
  private program: Program;
  private commandLine: string;

  constructor(private options: SessionOptions = {}) {
    this.files = new Files(options.filesDir ?? '.');
    this.output = new Output(options.output ?? ((bytes, stream) => process[stream].write(bytes)));
    this.program = new Program(options);
    this.commandLine = this.commandLineWith(options.args ?? []);
    if (options.tuneV8 ?? true) tuneV8();
    const machine = (this.machine = new Machine(configurationOf(options, this.program)));
    this.semihosting = new Semihosting(this);
    machine.semihosting = (core) => this.semihosting.serve(core);
    machine.board.wallClock = Date.now;
    machine.board.console.onOutput = (byte) => this.output.writeByte(byte);
    this.program.placeIn(machine);
    this.reboot();
    log('%o, starting at %s', machine.configuration, hex(machine.cores[0].pc));
  }

  get imagePath(): string | undefined {
    return this.options.image ?? this.options.kernel;
  }

  get symbols(): SymbolTable {
    return this.program.main?.symbols ?? NO_SYMBOLS;
  }

  get bigEndian(): boolean {
    return this.program.main?.bigEndian ?? false;
  }

  /** How far a position-independent image is from its link address. */
  get loadBias(): number {
    return this.program.main?.bias ?? 0;
  }

  /** Whether idle time passes as on the wall clock, because a person or a script is at the console. */
  get followsWallClock(): boolean {
    const { idle = 'auto' } = this.options;
    if (idle !== 'auto') return idle === 'wait';
    return this.input.source?.interactive === true || (!this.input.ended && this.machine.board.console.listening);
  }

  /**
   * Reads the files from disk again, resets the machine and starts it. Returns false, and does nothing, if there are
   * no files. If one cannot be loaded, it throws an InputError and the machine stays as it was.
   */
  restart(args?: readonly string[]): boolean {
    if (this.program.empty) return false;
    this.startProgram(this.options, args);
    return true;
  }

  /** As `restart`, with another image. */
  load(image: string): void {
    this.startProgram({ ...this.options, image }, this.options.args ?? []);
  }

  /** Precedes every run, so that a machine with no program knows where to restart. */
  willRun(): void {
    const [first] = this.machine.cores;
    this.firstEntry ??= first.pc + Number(first.thumb);
  }

  /** Resets the machine and starts the program as last read. Without one, RAM is kept and the first entry runs. */
  reboot(): void {
    const { machine, program, firstEntry } = this;
    if (program.empty && firstEntry !== undefined) this.restartInPlace(firstEntry);
    else this.reset(program.endInRam(machine), () => program.start(machine));
  }

  /** Resets the machine and starts whatever is in memory, such as a program that a debugger has loaded. */
  restartInPlace(entry: number): void {
    const { machine, bigEndian } = this;
    this.firstEntry = entry;
    this.reset(undefined, () => {
      machine.board.start(entry);
      if (bigEndian) selectBigEndian(machine);
    });
  }

  /** Passes queued input to the UART, if the guest listens to it in the present. Returns whether any went in. */
  feedConsole(): boolean {
    const { gate, board, recording } = this.machine;
    if (this.input.ended || !board.console.listening || recording?.inPast) return false;
    const bytes = this.input.peek(INPUT_PORTION, 'keys');
    let accepted = 0;
    if (bytes.length > 0 && board.console.room > 0) gate.enter(() => (accepted = board.console.receive(bytes)));
    this.input.consume(accepted);
    return accepted > 0;
  }

  describeFaultLoop(core: Core): string {
    const { cause, pc, address } = firstFault(core);
    const access = address === undefined || address === pc ? '' : `, accessing ${this.symbols.describe(address)}`;
    const first = `${cause} at ${this.symbols.describe(pc)}${access}`;
    return `core ${core.id} faults for ever, as no exception vector handles it; the first fault: ${first}`;
  }

  close(): void {
    this.output.flush();
    this.semihosting.closeFiles();
    log('engine statistics: %O', this.machine.engine.statistics);
  }

  private startProgram(options: SessionOptions, args: readonly string[] | undefined): void {
    const program = new Program(options);
    program.placeIn(this.machine);
    this.options = options;
    this.program = program;
    if (args) this.commandLine = this.commandLineWith(args);
    this.reboot();
  }

  private reset(heapStart: number | undefined, start: () => void): void {
    const { machine, commandLine, semihosting } = this;
    this.exitStatus = undefined;
    semihosting.closeFiles();
    machine.gate.enter(() => {
      machine.reset('system');
      semihosting.reset(commandLine, heapStart);
      start();
    });
  }

  private commandLineWith(args: readonly string[]): string {
    const { append, guestName = this.imagePath ?? 'guest' } = this.options;
    return [...[guestName, ...args].map(quote), ...(append ? [append] : [])].join(' ');
  }
}

function configurationOf(options: SessionOptions, program: Program): Partial<MachineConfiguration> {
  const { memory = DEFAULT_MEMORY, cores, l2Size, engine, secure, hyp, strictAlignment } = options;
  const board = options.board ?? program.defaultBoard(memory);
  const given = Object.entries({ board, memory, cores, l2Size, engine, secure, hyp, strictAlignment });
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}

/** As C libraries' start-up code splits a command line: at spaces, but for words in either kind of quotes. */
function quote(word: string): string {
  if (/^[^\s"']\S*$/.test(word)) return word;
  return word.includes('"') ? `'${word}'` : `"${word}"`;
}
