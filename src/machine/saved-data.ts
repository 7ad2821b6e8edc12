// Saved data is never changed, so snapshots share whatever parts of it they have in common.

type Fields = Record<string, unknown>;

/** Rough sizes in the JavaScript heap. */
const enum Bytes {
  Object = 64,
  Item = 8,
  Entry = 40,
  TypedArray = 200,
}

function isShared(value: unknown): boolean {
  return typeof value !== 'object' || value === null || Object.isFrozen(value);
}

function sameBytes(left: ArrayBufferView, right: ArrayBufferView): boolean {
  if (left.byteLength !== right.byteLength) return false;
  const View = (left.byteOffset | right.byteOffset | left.byteLength) & 3 ? Uint8Array : Int32Array;
  const length = left.byteLength / View.BYTES_PER_ELEMENT;
  const a = new View(left.buffer as ArrayBuffer, left.byteOffset, length);
  const b = new View(right.buffer as ArrayBuffer, right.byteOffset, length);
  for (let index = 0; index < length; index++) if (a[index] !== b[index]) return false;
  return true;
}

/** A deep copy of `value`, made of the parts of the `earlier` copy wherever they are equal. */
export function copy(value: unknown, earlier?: unknown): unknown {
  if (isShared(value)) return value;
  if (ArrayBuffer.isView(value)) {
    return ArrayBuffer.isView(earlier) && sameBytes(value, earlier) ? earlier : (value as Uint8Array).slice();
  }
  if (Array.isArray(value)) return copyArray(value, Array.isArray(earlier) ? earlier : undefined);
  if (value instanceof Map) return copyMap(value, earlier instanceof Map ? earlier : undefined);
  if (value instanceof Set) {
    const items = earlier instanceof Set ? [...earlier] : undefined;
    return copyArray([...value], items) === items ? earlier : new Set(value);
  }
  return copyFields(value as Fields, isShared(earlier) ? undefined : (earlier as Fields));
}

function copyArray(array: readonly unknown[], earlier: readonly unknown[] | undefined): readonly unknown[] {
  const result = array.map((item, index) => copy(item, earlier?.[index]));
  return result.length === earlier?.length && result.every((item, index) => item === earlier[index]) ? earlier : result;
}

/** The order of a Map is part of its state. */
function copyMap(map: ReadonlyMap<unknown, unknown>, earlier: ReadonlyMap<unknown, unknown> | undefined): unknown {
  const result = new Map<unknown, unknown>();
  const earlierKeys = earlier?.keys();
  let same = map.size === earlier?.size;
  map.forEach((entry, key) => {
    const before = earlier?.get(key);
    const now = copy(entry, before);
    same &&= now === before && key === earlierKeys?.next().value;
    result.set(key, now);
  });
  return same ? earlier : result;
}

function copyFields(fields: Fields, earlier: Fields | undefined): Fields {
  const result: Fields = {};
  const keys = Object.keys(fields);
  for (const key of keys) result[key] = copy(fields[key], earlier?.[key]);
  const same = earlier && keys.length === Object.keys(earlier).length;
  return same && keys.every((key) => key in earlier && result[key] === earlier[key]) ? earlier : result;
}

/** About how many bytes `value` takes besides what it shares with `earlier`. */
export function sizeOf(value: unknown, earlier?: unknown): number {
  if (value === earlier || typeof value !== 'object' || value === null) return 0;
  if (ArrayBuffer.isView(value)) return Bytes.TypedArray + value.buffer.byteLength;
  if (Object.isFrozen(value)) return 2 * Bytes.Object;
  if (value instanceof Set) return Bytes.Object + Bytes.Entry * value.size;
  let bytes: number = Bytes.Object;
  if (value instanceof Map) {
    const before = earlier instanceof Map ? earlier : undefined;
    value.forEach((entry, key) => (bytes += Bytes.Entry + sizeOf(entry, before?.get(key))));
  } else {
    for (const key in value)
      bytes += Bytes.Item + sizeOf((value as Fields)[key], (earlier as Fields | undefined)?.[key]);
  }
  return bytes;
}
