import { byteSwap } from '../bits.js';
import { takeAbort } from '../cpu/aborts.js';
import { ContextBit } from '../cpu/context.js';
import { Sctlr } from '../cpu/control-bits.js';
import type { Core } from '../cpu/core.js';
import { HSCTLR, SCTLR } from '../cpu/cp15.js';
import { Access, accessBytes, isPlain, naturalAlignMask, packAccess, requiredAlignMask } from './access.js';
import { type AddressTranslationRequest, addressTranslation } from './address-translation.js';
import { Page } from './arena.js';
import type { Requester } from './bus.js';
import { Identity, tableFor, tlbEntry, TlbTable } from './fast-tlb.js';
import { Fault } from './fault.js';
import { TableWalk } from './table-walk.js';
import { outputAddress, type Translation } from './translation.js';
import { Translator } from './translator.js';

function crossesPage(address: number, bytes: number): boolean {
  return (address & Page.OffsetMask) + bytes > Page.Size;
}

/** One core's accesses to virtual memory. Addresses are unsigned unless a method says otherwise. */
export class Mmu extends Translator {
  private readonly state: { checksAlignment: boolean };
  /** The access that `prepare` has checked, when it cannot be made in place. */
  private prepared: { address: number; access: Access; pages: readonly Translation[] } | undefined;

  constructor(core: Core) {
    super(core);
    this.state = core.machine.snapshots.track({ checksAlignment: false });
  }

  /** Whether the guest has mapped RAM as Device memory, where unaligned accesses fault. Until then no code checks. */
  get checksAlignment(): boolean {
    return this.state.checksAlignment;
  }

  /** The fast TLB's entry for the board's RAM at its own address. */
  get identityEntry(): number {
    const { bus, board } = this.core.machine;
    return tlbEntry(board.ram.base, bus.hostAddress(board.ram.base, true, true));
  }

  /** For compiled code after a miss in the fast TLB: the host address, or 0 if the interpreter must do the access. */
  resolve(address: number, access: Access): number {
    const bytes = accessBytes(access);
    const { marks, engine } = this.core.machine;
    if (crossesPage(address, bytes) || this.misaligned(address, access)) return 0;
    if (marks.marksData(address, bytes, access)) return 0;
    const translation = this.translate(address, access);
    if (translation instanceof Fault) return 0;
    const host = this.hostAddress(translation, address, access);
    if (host === 0 || (access & Access.Write && engine.codePages.overlapsCode(host, bytes))) return 0;
    if (translation.faultsUnaligned && !this.state.checksAlignment) return 0;
    this.admit(translation, address, host, access);
    return host;
  }

  /** The host address of code that the TLB already maps, else 0. Looking ahead like this is invisible to the guest. */
  resolveCode(address: number): number {
    const known = this.fast.lookUp(TlbTable.Execute, address);
    if (known !== 0) return known;
    const translation = this.cached(address);
    if (!translation || this.check(translation, address, Access.Execute)) return 0;
    const host = this.hostAddress(translation, address, Access.Execute);
    if (host !== 0) this.fast.fill(TlbTable.Execute, address, host, translation);
    return host;
  }

  /** Fetches a halfword of code, or takes a Prefetch Abort. */
  fetch(address: number): number {
    const translation = this.translateOrAbort(address, Access.Execute);
    const physical = outputAddress(translation, address);
    this.resolveCode(address);
    const halfword = this.core.machine.bus.read(physical, 2, this.requester(translation));
    return halfword ?? takeAbort(this.core, new Fault('external'), address, Access.Execute);
  }

  /**
   * Makes every check of a data access, and leaves the instruction if one fails or a watchpoint hits.
   * Returns the host address, or 0 if the bytes must go through `readPrepared` and `writePrepared`.
   */
  prepare(address: number, access: Access): number {
    const { core } = this;
    const bytes = accessBytes(access);
    if (bytes === 0) {
      // Cache maintenance. Where a load would succeed, the rest of the page takes the fast path.
      if (this.resolve(address, access) === 0) this.checkMaintenance(address);
      return 0;
    }
    // A swap reports the abort of its read, if that has one.
    if ((access & Access.Swap) === Access.Swap) this.checkReadOfSwap(address, access & ~Access.Write);
    if (this.misaligned(address, access)) takeAbort(core, new Fault('alignment'), address, access);
    const pages = [this.translateOrAbort(address, access)];
    if (crossesPage(address, bytes)) {
      pages.push(this.translateOrAbort(((address | Page.OffsetMask) + 1) >>> 0, access));
    }
    if (core.machine.marks.marksData(address, bytes, access))
      core.machine.engine.checkMarkedAccess(core, address, access);
    const host = pages.length === 1 ? this.hostAddress(pages[0], address, access) : 0;
    if (host === 0) {
      this.prepared = { address, access, pages };
      return 0;
    }
    if (pages[0].faultsUnaligned && !this.state.checksAlignment) {
      this.state.checksAlignment = true;
      core.refreshContext();
    }
    this.admit(pages[0], address, host, access);
    return host;
  }

  /** 1, 2 or 4 bytes, unsigned and little-endian. */
  readPrepared(offset: number, size: number): number {
    let value = 0;
    this.transferPrepared(offset, size, Access.Read, (physical, width, done, requester) => {
      const part = this.core.machine.bus.read(physical, width, requester);
      value |= (part ?? 0) << (8 * done);
      return part !== undefined;
    });
    return value >>> 0;
  }

  writePrepared(offset: number, size: number, value: number): void {
    this.transferPrepared(offset, size, Access.Write, (physical, width, done, requester) =>
      this.core.machine.bus.write(physical, width, value >>> (8 * done), requester),
    );
  }

  /** As LDM reads, for system helpers. The address may be signed. */
  readWords(address: number, count: number): Int32Array {
    const { view } = this.core.machine.arena;
    const host = this.prepare(address >>> 0, packAccess(Access.Read, 4 * count, 4, 4));
    const words = new Int32Array(count);
    for (let index = 0; index < count; index++) {
      words[index] = this.inGuestOrder(host ? view.getInt32(host + 4 * index, true) : this.readPrepared(4 * index, 4));
    }
    return words;
  }

  /** As STM writes, for system helpers. The address may be signed. */
  writeWords(address: number, words: ArrayLike<number>): void {
    const { view } = this.core.machine.arena;
    const host = this.prepare(address >>> 0, packAccess(Access.Write, 4 * words.length, 4, 4));
    for (let index = 0; index < words.length; index++) {
      if (host) view.setInt32(host + 4 * index, this.inGuestOrder(words[index]), true);
      else this.writePrepared(4 * index, 4, this.inGuestOrder(words[index]));
    }
  }

  /** Translates the address of a cache maintenance operation, which needs no permission, and takes its abort. */
  checkMaintenance(address: number): void {
    const translation = this.translate(address >>> 0, 0 as Access);
    if (translation instanceof Fault) takeAbort(this.core, translation, address >>> 0, Access.Write, true);
  }

  addressTranslation(address: number, request: AddressTranslationRequest): bigint {
    return addressTranslation(this.core, address >>> 0, request);
  }

  /** As the core would translate now, but with no check and no side effect. The address may be signed. */
  physicalAddress(address: number): number | undefined {
    const translation = this.lookAt(address >>> 0);
    return translation && outputAddress(translation, address >>> 0);
  }

  /** Reads as a debugger does. Returns the number of bytes before the first that cannot be read. */
  peek(address: number, data: Uint8Array): number {
    return this.visitPages(address, data, (physical, part, requester) =>
      this.core.machine.bus.readBytes(physical, part, { ...requester, peek: true }),
    );
  }

  /** Writes as a debugger does, also to read-only pages. Returns the number of bytes written. */
  poke(address: number, data: Uint8Array): number {
    return this.visitPages(address, data, (physical, part, requester) =>
      this.core.machine.bus.writeBytes(physical, part, requester),
    );
  }

  private lookAt(address: number): Translation | undefined {
    const translation = this.cached(address) ?? new TableWalk(this.core, this.regime).bothStages(address);
    return translation instanceof Fault ? undefined : translation;
  }

  private visitPages(
    start: number,
    data: Uint8Array,
    move: (physical: number, part: Uint8Array, requester: Requester) => number,
  ): number {
    let done = 0;
    while (done < data.length && (start >>> 0) + done < 2 ** 32) {
      const address = (start >>> 0) + done;
      const translation = this.lookAt(address);
      if (!translation) break;
      const part = data.subarray(done, done + Page.Size - (address & Page.OffsetMask));
      const requester = { core: this.core, secure: translation.secure, privileged: true };
      const moved = move(outputAddress(translation, address), part, requester);
      done += moved;
      if (moved < part.length) break;
    }
    return done;
  }

  private misaligned(address: number, access: Access): boolean {
    if (!(address & naturalAlignMask(access))) return false;
    const control = this.core.get(this.regime === 'hyp' ? HSCTLR : SCTLR, this.regime === 'secure');
    return (address & requiredAlignMask(access)) !== 0 || (control & Sctlr.A) !== 0;
  }

  private checkReadOfSwap(address: number, access: Access): void {
    if (this.misaligned(address, access)) takeAbort(this.core, new Fault('alignment'), address, access);
    this.translateOrAbort(address, access);
  }

  private translateOrAbort(address: number, access: Access): Translation {
    const translation = this.translate(address, access);
    return translation instanceof Fault ? takeAbort(this.core, translation, address, access) : translation;
  }

  private hostAddress(translation: Translation, address: number, access: Access): number {
    const write = (access & Access.Write) !== 0;
    return this.core.machine.bus.hostAddress(outputAddress(translation, address), write, translation.secure);
  }

  /** Announces an access in place, and enters its page in the fast TLB unless later accesses must be seen too. */
  private admit(translation: Translation, address: number, host: number, access: Access): void {
    const { bus, marks, engine } = this.core.machine;
    if (access & Access.Write) {
      bus.willWrite(host, accessBytes(access));
      if (engine.codePages.holdsCode(host)) return;
    }
    if (!isPlain(access) || marks.marksPage(address, access)) return;
    if (this.fast.lookUp(tableFor(access), address) !== 0) return;
    this.fast.fill(tableFor(access), address, host, translation);
    const kind = access & Access.Swap;
    const paired = (): number => (this.admitsNextPage(translation, address, kind) ? kind << Identity.PairShift : 0);
    this.fast.addIdentity(address, tlbEntry(address, host) === this.identityEntry ? kind | paired() : 0);
  }

  /** Whether the TLB already lets the same kind of access run on into the next page, in place. */
  private admitsNextPage({ domain, global }: Translation, address: number, kind: Access): boolean {
    const { bus, marks, engine } = this.core.machine;
    const next = ((address | Page.OffsetMask) + 1) >>> 0;
    const translation = next === 0 ? undefined : this.cached(next);
    // Entries are dropped by domain and by ASID, and a pair must go with either page.
    if (translation?.domain !== domain || translation.global !== global || translation.faultsUnaligned) return false;
    if (this.check(translation, next, kind) || marks.marksPage(next, kind)) return false;
    const host = this.hostAddress(translation, next, kind);
    if (tlbEntry(next, host) !== this.identityEntry) return false;
    if (kind === Access.Read) return true;
    if (engine.codePages.holdsCode(host)) return false;
    bus.willWrite(host, 1);
    return true;
  }

  /** Moves an aligned value whole, and any other byte by byte. */
  private transferPrepared(
    offset: number,
    size: number,
    direction: Access,
    move: (physical: number, width: number, done: number, requester: Requester) => boolean,
  ): void {
    const { address: start, access, pages } = this.prepared!;
    const width = (start + offset) % size === 0 ? size : 1;
    for (let done = 0; done < size; done += width) {
      const address = (start + offset + done) >>> 0;
      const translation = pages[(address ^ start) >>> Page.Shift === 0 ? 0 : 1];
      if (move(outputAddress(translation, address), width, done, this.requester(translation, access))) continue;
      takeAbort(this.core, new Fault('external'), address, (access & ~Access.Swap) | direction);
    }
  }

  private requester({ secure }: Translation, access = 0): Requester {
    return { core: this.core, secure, privileged: this.privileged && !(access & Access.Unprivileged) };
  }

  private inGuestOrder(word: number): number {
    return this.core.hasContext(ContextBit.BigEndian) ? byteSwap(word) : word;
  }
}
