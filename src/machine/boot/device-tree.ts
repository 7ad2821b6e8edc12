import { bigEndianWords, concatenate, cString, viewOf } from '../../bytes.js';

/** Strings, 32-bit cells, or raw bytes. An empty array is a property with no value. */
export type Properties = Readonly<Record<string, string | readonly string[] | readonly number[] | Uint8Array>>;

export class TreeNode {
  readonly properties = new Map<string, Uint8Array>();
  readonly children = new Map<string, TreeNode>();

  /** Finds or adds a child. */
  child(name: string): TreeNode {
    const node = this.children.get(name) ?? new TreeNode();
    this.children.set(name, node);
    return node;
  }

  set(properties: Properties): this {
    for (const [name, value] of Object.entries(properties)) {
      const parts = value instanceof Uint8Array ? [value] : [value].flat().map(encodeItem);
      this.properties.set(name, concatenate(parts));
    }
    return this;
  }

  /** The value of a property that has one cell. */
  cell(name: string): number | undefined {
    const value = this.properties.get(name);
    return value?.length === 4 ? viewOf(value).getUint32(0) : undefined;
  }
}

export class DeviceTree {
  readonly root = new TreeNode();
  /** The entries of the memory reservation block, without its terminator. */
  reservations: Uint8Array = new Uint8Array();
  bootCpu = 0;
}

/** A number as one or two cells. */
export function cells(value: number, count: number): number[] {
  return [Math.floor(value / 2 ** 32), value >>> 0].slice(2 - count);
}

function encodeItem(item: string | number): Uint8Array {
  return typeof item === 'string' ? cString(item) : bigEndianWords([item]);
}
