import { expect, test } from 'vitest';
import { Temporaries } from '../../src/engine/ir/host-operation.js';
import * as floats from '../../src/engine/ir/vector-float.js';
import { constantOf, replaceLaneOf, shuffleOf, SPLAT, SWIZZLE } from '../../src/engine/ir/vector-shuffle.js';
import * as integers from '../../src/engine/ir/vector.js';
import { CodeWriter } from '../../src/engine/wasm/code-writer.js';
import { Random } from '../support/random.js';

const RESULT = 48;
const random = new Random(15);
const EDGES = [
  0, 1, -1, 0x80000000, 0x7fffffff, 0x80008000, 0x7fff7fff, 0x80807f7f, 0x7f800000, 0x4f000000, 0x4f800000,
];

function operationsIn(value, name) {
  if (typeof value !== 'object') return [];
  if ('evaluate' in value) return [[name, value]];
  return Object.entries(value).flatMap(([key, inner]) => operationsIn(inner, `${name}.${key}`));
}

const sixteen = (limit) => Array.from({ length: 16 }, () => random.below(limit));
const moves = {
  SPLAT,
  SWIZZLE,
  constant: constantOf(sixteen(256)),
  shuffle: [shuffleOf(sixteen(32)), shuffleOf(sixteen(32))],
  replaceLane: [replaceLaneOf([0, 13]), replaceLaneOf([1, 5]), replaceLaneOf([2, 3])],
};

/** A module whose function applies the operation to the operands at 0, 16 and 32 of its memory. */
function compile(operation) {
  const code = new CodeWriter().byte(0).byte(0x41).signed(RESULT);
  const access = (type, scalar, vector) => (type === 'i32' ? code.byte(scalar) : code.simd(vector)).bytes([0, 0]);
  const push = (operand) => {
    code.byte(0x41).signed(16 * operand);
    access(operation.operands[operand], 0x28, 0x00);
  };
  operation.emit({ code, push });
  access(operation.result, 0x36, 0x0b).byte(0x0b);
  const module = new CodeWriter().bytes([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);
  const section = (id, content) => module.byte(id).sized(Uint8Array.from(content));
  section(1, [1, 0x60, 0, 0]);
  section(3, [1, 0]);
  section(5, [1, 0, 1]);
  section(7, [2, 1, 0x66, 0, 0, 1, 0x6d, 2, 0]);
  section(10, new CodeWriter().byte(1).sized(code.contents()).contents());
  const { f, m } = new WebAssembly.Instance(new WebAssembly.Module(module.contents())).exports;
  return { run: f, words: new Int32Array(m.buffer) };
}

/** The result's words, with every NaN alike where the result is floating point. */
function normalised(name, words, operation) {
  const result = words.slice(RESULT / 4, RESULT / 4 + (operation.result === 'i32' ? 1 : 4));
  if (!name.startsWith('float') || /qual|greater|to(Uns|S)igned/.test(name)) return [...result];
  return [...new (/F64X2\.(?!toSingle)/.test(name) ? Float64Array : Float32Array)(result.buffer)];
}

test.each([...operationsIn(integers, 'integer'), ...operationsIn(floats, 'float'), ...operationsIn(moves, 'move')])(
  '%s means the same to both engines',
  (name, operation) => {
    const { run, words } = compile(operation);
    const values = new Temporaries();
    const [evaluated, compiled] = [[], []];
    for (let round = 0; round < 200; round++) {
      for (let i = 0; i < 12; i++) {
        const choices = [random.word(), random.word() & 0x1f1f1f1f, random.pick(EDGES), words[i % 4]];
        values.s32[i] = words[i] = random.pick(choices);
      }
      operation.evaluate(values, RESULT, 0, 16, 32);
      run();
      evaluated.push(...normalised(name, values.s32, operation));
      compiled.push(...normalised(name, words, operation));
    }
    expect(evaluated).toEqual(compiled);
  },
);
