import { Page } from '../../memory/arena.js';
import type { CodeRuns } from '../code-pages.js';
import type { Helper } from '../ir/op.js';
import type { RegionKey } from '../jump-cache.js';
import type { FunctionBody } from '../wasm/function-writer.js';
import type { EmittedRegion } from '../wasm/region-emitter.js';
import type { Node } from './graph.js';

/** A region that is to be made. */
export interface Draft {
  readonly key: RegionKey;
  /** In reverse postorder. */
  readonly nodes: readonly Node[];
  readonly compact: boolean;
}

/** Compiled code with one entry. */
export class Region implements RegionKey {
  readonly location: number;
  readonly context: number;
  readonly page: number;
  readonly compact: boolean;
  readonly instructions: number;
  readonly runs: CodeRuns;
  /** The same runs by signed virtual address. */
  readonly virtualRuns: CodeRuns;
  /** The regions that it calls without the dispatcher, and those that call it so. */
  readonly callees = new Set<Region>();
  readonly callers = new Set<Region>();
  /** Another has taken its place, and it lives on only for its callers. */
  retired = false;
  /** The work that it has done since it was last looked at. */
  work = 0;
  bytes = 0;
  exits: readonly number[] = [];
  helpers: readonly Helper[] = [];
  /** Present until its batch is compiled. */
  body: FunctionBody | undefined = undefined;

  constructor(
    /** Its place in the function table. */
    readonly index: number,
    { key, nodes, compact }: Draft,
    /** The work after which it is looked at again. */
    public patience: number,
  ) {
    this.location = key.location;
    this.context = key.context;
    this.page = key.page;
    this.compact = compact;
    this.instructions = nodes.length;
    this.runs = runsOf(nodes, false);
    this.virtualRuns = runsOf(nodes, true);
  }

  setCode({ body, exits, helpers }: EmittedRegion): void {
    this.body = body;
    this.bytes = body.bytes.length;
    this.exits = exits;
    this.helpers = helpers;
  }
}

function runsOf(nodes: readonly Node[], virtual: boolean): CodeRuns {
  const runs: number[] = [];
  const add = (start: number, length: number): void => {
    const last = runs.length - 2;
    if (last >= 0 && runs[last] + runs[last + 1] === start && start & Page.OffsetMask) runs[last + 1] += length;
    else runs.push(start, length);
  };
  for (const { location, host, secondHost, instruction } of nodes) {
    add(virtual ? location & ~1 : host, secondHost ? 2 : instruction.size);
    if (secondHost) add(virtual ? location + 1 : secondHost, 2);
  }
  return runs;
}
