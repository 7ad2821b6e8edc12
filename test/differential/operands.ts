import { Fpscr } from '../../src/float/fpscr.js';

/** An unsigned integer of up to 32 bits, usually one at an edge of something. */
function edgeInteger(random, width) {
  const power = 2 ** random.below(width);
  const magnitude = [
    () => random.word(),
    () => random.word(),
    () => random.word() >>> random.below(32),
    () => random.below(3),
    () => random.below(2 * width + 3),
    () => power + random.between(-1, 1),
    () => 2 ** (width - 1) + random.between(-1, 1),
    () => 2 ** (width - 1),
    () => (random.word() | 1) * power,
  ][random.below(9)]();
  return ((random.chance(0.3) ? -magnitude : magnitude) << (32 - width)) >>> (32 - width);
}

function packed(width, lane) {
  let word = 0;
  for (let lsb = 0; lsb < 32; lsb += width) word |= lane() << lsb;
  return word >>> 0;
}

/** A core register: one integer, or two or four narrow ones. */
export function edgeWord(random) {
  const width = random.pick([32, 32, 32, 32, 16, 16, 8]);
  return packed(width, () => edgeInteger(random, width));
}

/** The top word of a float, or all of a narrow one. `fractionBits` counts those in that word. */
function edgeFloat(random, exponentBits, fractionBits, precision) {
  const top = 2 ** exponentBits - 1;
  const bias = top >> 1;
  const near = (centre, reach = 2) => centre + random.between(-reach, reach);
  const exponent = [
    () => 0,
    () => top,
    () => random.below(top),
    () => random.pick([near(1), near(top - 1), near(precision)]),
    // Products and quotients of these come close to underflow and overflow.
    () => near(random.pick([bias >> 1, bias + (bias >> 1)])),
    // The limits of integers and of narrower floats.
    () => near(bias + random.pick([15, 16, 23, 31, 32, 52, 127, -14, -24, -126, -149]), 1),
    () => near(bias),
    () => near(bias),
    () => near(bias, 8),
    () => near(bias, precision + 3),
  ][random.below(10)]();
  const fraction = random.chance(0.2) ? 0 : edgeInteger(random, fractionBits);
  const signAndExponent = (random.below(2) << exponentBits) | Math.max(0, Math.min(top, exponent));
  return ((signAndExponent << fractionBits) | fraction) >>> 0;
}

function edgeDouble(random) {
  const high = edgeFloat(random, 11, 20, 53);
  return [random.chance(high & 0xfffff ? 0.3 : 0.7) ? 0 : edgeInteger(random, 32), high];
}

function edgeLong(random) {
  const low = edgeInteger(random, 32);
  return [low, random.chance(0.4) ? random.pick([0, -1, low >> 31]) : edgeInteger(random, 32)];
}

const twice = (word) => (random) => [word(random), word(random)];
const integers = (width) => twice((random) => packed(width, () => edgeInteger(random, width)));

/** Each makes a doubleword, low word first. */
const THEMES = {
  i8: integers(8),
  i16: integers(16),
  i32: integers(32),
  i64: edgeLong,
  f16: twice((random) => packed(16, () => edgeFloat(random, 5, 10, 11))),
  f32: twice((random) => edgeFloat(random, 8, 23, 24)),
  f64: edgeDouble,
};
export const THEME_NAMES = Object.keys(THEMES);

/** Makes some values equal, opposite or next to an earlier one or a product, so that sums cancel and compares tie. */
function relate(random, floats, words, start) {
  const stride = floats.BYTES_PER_ELEMENT / 4;
  for (let index = start / stride + 2; index < (start + 64) / stride; index++) {
    if (!random.chance(0.25)) continue;
    const earlier = () => floats[random.between(Math.max(start / stride, index - 6), index - 1)];
    const value = (random.chance(0.3) ? earlier() * earlier() : earlier()) * random.pick([1, -1]);
    // A NaN's bits would depend on the host.
    if (Number.isNaN(value)) continue;
    floats[index] = value;
    words[index * stride] += random.pick([0, 0, 1, -1]);
  }
}

/** `bytes` of data in one theme, from which cases take their extension registers and their memory. */
export function makePool(random, theme, bytes) {
  const words = new Uint32Array(bytes / 4);
  const floats = theme === 'f64' ? new Float64Array(words.buffer) : new Float32Array(words.buffer);
  for (let start = 0; start < words.length; start += 64) {
    for (let index = start; index < start + 64; index += 2) words.set(THEMES[theme](random), index);
    relate(random, floats, words, start);
  }
  return new Uint8Array(words.buffer);
}

/** Any mode. Half of the time it is the default one with IXC set, in which compiled code uses host arithmetic. */
export function randomFpscr(random) {
  const flags = Fpscr.IOC | Fpscr.DZC | Fpscr.OFC | Fpscr.UFC | Fpscr.IXC | Fpscr.IDC | Fpscr.QC;
  const modes = Fpscr.RMode | Fpscr.FZ | Fpscr.DN | Fpscr.AHP;
  const common = random.word() & (Fpscr.NZCV | (random.chance(0.1) ? flags : 0));
  if (random.chance(0.5)) return (common | (random.word() & modes)) >>> 0;
  return (
    (common |
      (random.chance(0.8) ? Fpscr.IXC : 0) |
      (random.chance(0.3) ? random.word() & modes & ~Fpscr.RMode : 0)) >>>
    0
  );
}
