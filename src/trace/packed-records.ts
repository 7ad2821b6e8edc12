import { legalLocation } from '../engine/interpreter/evaluator.js';
import type { FlowEncoder } from './flow-encoder.js';
import { Entry, Waypoint } from './log.js';
import { joinAtoms, leftoverAtoms, putAtoms, putFullAtoms, putTarget } from './packet-bytes.js';
import { Atoms, LONGEST_SILENT_BLOCK } from './protocol.js';

/** Seven bytes of atoms and an address, with some to spare. */
const MOST_BYTES_PER_RECORD = 16;

/** Encodes the first `end` words of a log of packed records. */
export function encodePacked(encoder: FlowEncoder, log: Int32Array, end: number): void {
  for (let at = 0; at < end; at += Entry.Words) {
    if (encoder.state.tracing) at = encodePlain(encoder, log, at, end);
    if (at === end) return;
    encoder.directBranches(log[at + Entry.Atoms], log[at + Entry.Link], log[at + Entry.Start]);
    encoder.waypoint(log[at + Entry.Flags], log[at + Entry.Address], legalLocation(log[at + Entry.Next]));
  }
}

/**
 * The loop that decides what tracing costs. It does what the encoder would for records that need nothing but atoms and
 * an address, with the state in local variables, and returns the first that needs more or may be due a sync.
 */
function encodePlain(encoder: FlowEncoder, log: Int32Array, first: number, end: number): number {
  const { state, writer, predictsReturns } = encoder;
  const { view } = writer;
  const limit = encoder.plainLimit - MOST_BYTES_PER_RECORD;
  let { length } = writer;
  let { atoms, address } = writer.state;
  let { link, start } = state;
  let at = first;
  for (; at < end && length < limit; at += Entry.Words) {
    const flags: Waypoint = log[at + Entry.Flags];
    const location = log[at + Entry.Address];
    if (flags & Waypoint.Barrier || ((location - log[at + Entry.Start]) | 0) > LONGEST_SILENT_BLOCK) break;
    start = legalLocation(log[at + Entry.Next]);
    atoms = joinAtoms(atoms, log[at + Entry.Atoms]);
    let addressed = (flags & Waypoint.Indirect) !== 0;
    if (predictsReturns) {
      link = log[at + Entry.Link] || link;
      if (addressed && start === link && link !== 0) {
        addressed = false;
        link = 0;
      }
      if (flags & Waypoint.Call) link = (location + (flags & Waypoint.Narrow ? 2 : 4)) | 0;
    }
    if (addressed) {
      length = putTarget(view, putAtoms(view, length, atoms), start, address);
      atoms = Atoms.None;
      address = start;
    } else {
      atoms = (atoms << 1) | (flags & Waypoint.Skipped);
      const filled = putFullAtoms(view, length, atoms);
      atoms = leftoverAtoms(atoms, filled - length);
      length = filled;
    }
  }
  writer.length = length;
  writer.state.atoms = atoms;
  writer.state.address = address;
  state.link = link;
  state.start = start;
  return at;
}
