import { hex } from '../../bits.js';

export interface ImageSymbol {
  readonly name: string;
  /** Without the Thumb bit. */
  readonly address: number;
  /** The first address that the symbol does not cover. */
  readonly end: number;
}

/** The names of an image's addresses. They are read at first use, since most runs need none. */
export class SymbolTable {
  private sorted: ImageSymbol[] | undefined;

  /** Of several symbols at one address, the last is shown. */
  constructor(private readonly read: () => ImageSymbol[] = () => []) {}

  get all(): readonly ImageSymbol[] {
    return (this.sorted ??= this.read().sort((a, b) => a.address - b.address));
  }

  lookup(address: number): { name: string; offset: number } | undefined {
    const { all } = this;
    let low = 0;
    for (let high = all.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (all[middle].address <= address) low = middle + 1;
      else high = middle;
    }
    const symbol = all[low - 1];
    return low > 0 && address < symbol.end ? { name: symbol.name, offset: address - symbol.address } : undefined;
  }

  addressOf(name: string): number | undefined {
    return this.all.find((symbol) => symbol.name === name)?.address;
  }

  /** Such as `main+4`. */
  nameOf(address: number): string | undefined {
    const symbol = this.lookup(address);
    return symbol && (symbol.offset > 0 ? `${symbol.name}+${symbol.offset}` : symbol.name);
  }

  /** Such as `0x80010264 <main+4>`. */
  describe(address: number): string {
    const name = this.nameOf(address);
    return name === undefined ? hex(address) : `${hex(address)} <${name}>`;
  }
}
