import { byteSwap } from '../bits.js';
import { Hcr, Scr, Sctlr } from '../cpu/control-bits.js';
import type { Core } from '../cpu/core.js';
import { HCR, HSCTLR, SCR, SCTLR, TTBCR } from '../cpu/cp15.js';
import type { Register32, Register64 } from '../cpu/system-register.js';
import { attributesOf, combineAttributes, isNormalMemory, MemoryType } from './attributes.js';
import { Fault } from './fault.js';
import { walkLongDescriptors, walkStage2 } from './long-descriptors.js';
import { walkShortDescriptors } from './short-descriptors.js';
import {
  type MemoryAttributes,
  NO_DOMAIN,
  outputAddress,
  Permission,
  type Regime,
  Shareability,
  type Translation,
  type WalkStep,
} from './translation.js';

const FLAT_SHIFT = 30;

interface Stage1Descriptor extends Pick<Translation, 'shift' | 'base' | 'level' | 'domain' | 'global'> {
  /** Read and write permissions. */
  readonly data: number;
  readonly xn: boolean;
  readonly pxn: boolean;
  readonly attributes: MemoryAttributes;
  readonly nonSecure: boolean;
}

export function usesLongDescriptors(core: Core, regime: Regime): boolean {
  return regime === 'hyp' || core.get(TTBCR, regime === 'secure') >>> 31 !== 0;
}

export function usesStage2(core: Core, regime: Regime): boolean {
  return regime === 'non-secure' && (core.get(HCR) & (Hcr.VM | Hcr.DC)) !== 0;
}

export function inStage2(fault: Fault, ipa: number, onStage1Walk = false): Fault {
  return Object.assign(fault, { stage2: true, ipa, onStage1Walk });
}

/** Reads the translation tables of one regime as they are now. It has no side effect. */
export class TableWalk {
  /** The regime's SCTLR or HSCTLR. */
  readonly control: number;
  private readonly secure: boolean;

  constructor(
    private readonly core: Core,
    readonly regime: Regime,
    private readonly onStep?: (step: WalkStep) => void,
  ) {
    this.secure = regime === 'secure';
    this.control = this.register(regime === 'hyp' ? HSCTLR : SCTLR);
  }

  get stage1Enabled(): boolean {
    const overridden = this.regime === 'non-secure' && (this.register(HCR) & (Hcr.DC | Hcr.TGE)) !== 0;
    return (this.control & Sctlr.M) !== 0 && !overridden;
  }

  /** Stage 1 of an unsigned address. */
  stage1(address: number): Translation | Fault {
    if (!this.stage1Enabled) return this.flat(address);
    return (usesLongDescriptors(this.core, this.regime) ? walkLongDescriptors : walkShortDescriptors)(this, address);
  }

  /** Adds stage 2, where the regime has it, to the stage 1 translation of `address`. */
  withStage2(first: Translation, address: number): Translation | Fault {
    if (!usesStage2(this.core, this.regime)) return first;
    const ipa = outputAddress(first, address);
    const second = walkStage2(this, ipa);
    if (second instanceof Fault) return inStage2(second, ipa);
    const shift = Math.min(first.shift, second.shift);
    const start = ipa - (ipa % 2 ** shift);
    return {
      ...first,
      shift,
      base: outputAddress(second, start),
      attributes: combineAttributes(first.attributes, second.attributes),
      faultsUnaligned: first.faultsUnaligned || second.faultsUnaligned,
      stage2: { ipa: start, level: second.level, permissions: second.permissions },
    };
  }

  bothStages(address: number): Translation | Fault {
    const first = this.stage1(address);
    return first instanceof Fault ? first : this.withStage2(first, address);
  }

  register(register: Register32): number {
    return this.core.get(register, this.secure);
  }

  lowWord(register: Register64): number {
    return this.core.words[this.secure ? register.secureSlot : register.slot];
  }

  highWord(register: Register64): number {
    return this.core.words[(this.secure ? register.secureSlot : register.slot) + 1];
  }

  readShort(tableAddress: number, level: number, domain: number): number | Fault {
    const address = this.locate(tableAddress);
    if (address instanceof Fault) return address;
    const low = this.readWord(address, this.secure, this.control);
    if (low === undefined) return new Fault('external-on-walk', level, domain);
    this.onStep?.({ stage: 1, level, address, low });
    return low;
  }

  readLong(tableAddress: number, stage: 1 | 2, level: number, nonSecure: boolean): [number, number] | Fault {
    const address = stage === 1 ? this.locate(tableAddress) : tableAddress;
    if (address instanceof Fault) return address;
    const control = stage === 1 ? this.control : this.register(HSCTLR);
    const lowOffset = control & Sctlr.EE ? 4 : 0;
    const low = this.readWord(address + lowOffset, this.secure && !nonSecure, control);
    const high = this.readWord(address + 4 - lowOffset, this.secure && !nonSecure, control);
    if (low === undefined || high === undefined) return new Fault('external-on-walk', level);
    this.onStep?.({ stage, level, address, low, high });
    return [low, high];
  }

  /** Applies the rules that both descriptor formats share (DDI 0406 B3.7.2). */
  stage1Leaf({
    shift,
    base,
    level,
    domain,
    global,
    data,
    xn,
    pxn,
    attributes,
    nonSecure,
  }: Stage1Descriptor): Translation {
    const { control } = this;
    const forbidden = xn || (this.secure && nonSecure && (this.register(SCR) & Scr.SIF) !== 0);
    const executable = (rights: number): boolean =>
      !forbidden && (rights & Permission.Read) !== 0 && !(rights & Permission.Write && control & Sctlr.WXN);
    const userWritableForbidden = this.regime !== 'hyp' && data & Permission.UserWrite && control & Sctlr.UWXN;
    let permissions = data;
    if (executable(data) && !pxn && !userWritableForbidden) permissions |= Permission.Execute;
    if (executable(data >> Permission.UserShift)) permissions |= Permission.Execute << Permission.UserShift;
    const secure = this.secure && !nonSecure;
    const faultsUnaligned = !isNormalMemory(attributes.type);
    return { shift, base, level, domain, permissions, attributes, global, secure, faultsUnaligned };
  }

  /** TranslateAddressVS1Off() of DDI 0406 B3.19. */
  private flat(address: number): Translation {
    const cacheable = this.regime === 'non-secure' && (this.register(HCR) & Hcr.DC) !== 0;
    return {
      shift: FLAT_SHIFT,
      base: address - (address % 2 ** FLAT_SHIFT),
      level: 0,
      domain: NO_DOMAIN,
      permissions: Permission.Everything,
      attributes: attributesOf(cacheable ? MemoryType.WriteBack : MemoryType.StronglyOrdered, Shareability.None),
      global: true,
      secure: this.secure,
      faultsUnaligned: !cacheable && this.core.machine.configuration.strictAlignment,
    };
  }

  /** The physical address of a stage 1 descriptor. */
  private locate(ipa: number): number | Fault {
    if (!usesStage2(this.core, this.regime)) return ipa;
    const second = walkStage2(this, ipa);
    if (second instanceof Fault) return inStage2(second, ipa, true);
    const protectedDevice = this.register(HCR) & Hcr.PTW && !isNormalMemory(second.attributes.type);
    if (second.permissions & Permission.Read && !protectedDevice) return outputAddress(second, ipa);
    return inStage2(new Fault('permission', second.level), ipa, true);
  }

  private readWord(address: number, secure: boolean, control: number): number | undefined {
    const { core } = this;
    const word = core.machine.bus.read(address, 4, { core, secure, privileged: true, peek: true });
    return word !== undefined && control & Sctlr.EE ? byteSwap(word) : word;
  }
}
