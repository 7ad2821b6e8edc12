import { State } from '../../cpu/state-layout.js';
import { Page } from '../../memory/arena.js';
import { TlbTable } from '../../memory/fast-tlb.js';
import { Likelihood } from '../ir/op.js';
import { type Edge, type Node, wordBit } from '../region/graph.js';
import { DEPTH_PARAMETER, type Frame } from './frame.js';
import { Wasm } from './opcodes.js';
import { Service } from './runtime.js';

/** A region that another may call without the dispatcher. */
export interface Link {
  readonly index: number;
  /** As in its `RegionKey`. */
  readonly page: number;
}

export type Linker = (location: number) => Link | undefined;

/**
 * Writes a guest's call as a call of the host, whose return costs no look-up. The state is in memory and `target` is
 * the local with the location to call; `certain` says that it is the edge's one callee. The code falls through once the
 * guest is at the edge's location, by whatever way. Any other end of the callee is passed on as the region's own.
 */
export function emitCall(frame: Frame, link: Linker, node: Node, edge: Edge, target: number, certain: boolean): void {
  const { code } = frame;
  const pushDepth = (): unknown => code.get(DEPTH_PARAMETER).with(Wasm.Sub, 1);
  const callees = edge.callees!.map((location) => ({ location, region: link(location) }));
  frame.load(wordBit(State.Tlb));
  const returned = code.open(Wasm.Block);
  const passOn = code.open(Wasm.Block);
  const dispatch = code.open(Wasm.Block);
  const checkReturn = (): unknown => code.tee(target).with(Wasm.Eq, edge.location).brIf(returned, Likelihood.Likely);
  code.get(DEPTH_PARAMETER).byte(Wasm.Eqz).brIf(passOn, Likelihood.Unlikely);
  for (const { location, region } of callees) {
    if (!region) continue;
    if (!certain) code.get(target).with(Wasm.Eq, location).if();
    if ((location ^ node.location) >>> Page.Shift !== 0) {
      frame.lookUpConstant(TlbTable.Execute, location).with(Wasm.Ne, region.page).brIf(dispatch, Likelihood.Unlikely);
    }
    frame.stateAddress();
    pushDepth();
    code.call(Service.FirstRegion + region.index);
    checkReturn();
    if (!certain) code.br(dispatch).end();
  }
  code.end();
  frame.stateAddress();
  pushDepth();
  code.get(target).constant(edge.location).call(Service.Dispatch);
  checkReturn();
  code.end().get(target).byte(Wasm.Return).end();
}
