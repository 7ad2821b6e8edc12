import type { Core } from '../../../src/cpu/core.js';
import { InputError } from '../../../src/input-error.js';
import type { WatchKind } from '../../../src/machine/stop-event.js';
import type { Breakpoint, Point } from '../../probe/stop.js';
import { type AgentTarget, evaluate } from '../agent/evaluate.js';
import { decodeExpression, type Expression, MAX_EXPRESSION_BYTES } from '../agent/expression.js';
import type { Connection } from '../connection.js';
import { malformed, OK, type Packet, type Request, UNKNOWN } from '../packet.js';
import { registerNumbered } from '../register-numbers.js';
import { isMappedFlash } from './flash.js';

export const MAX_POINTS = 16384;
const WATCH_KINDS: Record<number, WatchKind> = { 2: 'write', 3: 'read', 4: 'access' };
const LAST_TYPE = 4;
const ARM_KIND = 4;
const BREAKPOINT_KINDS = [2, 3, ARM_KIND];

interface Place {
  readonly type: number;
  readonly address: number;
  /** The instruction's kind, or the watched length. */
  readonly kind: number;
  readonly key: string;
}

/** Undefined for a type that the protocol does not have. */
function readPlace(request: Request): Place | undefined {
  const type = request.number();
  if (type > LAST_TYPE) return undefined;
  const typed = request.expect(',').address();
  const kind = request.expect(',').number();
  if (type in WATCH_KINDS) return { type, address: typed, kind, key: `${type},${typed},${kind}` };
  const address = typed - (typed % 2);
  return { type, address, kind, key: `${type},${address}` };
}

function agentTarget(connection: Connection, core: Core): AgentTarget {
  return {
    bigEndian: connection.probe.session.bigEndian,
    register: (number) => registerNumbered(number).read(core),
    read: (address, data) => core.mmu.peek(address, data),
    print(text) {
      const bytes = Buffer.from(text, 'latin1');
      connection.probe.session.output.flush();
      // This is the debugger's own output, so it bypasses the gate and appears in a replay too.
      if (connection.execution.waiting) connection.print(bytes);
      else connection.server.printOnHost(bytes, 'stdout');
    },
  };
}

/** Undefined if the expression fails, as on a bad pointer. */
function tryEvaluate(expression: Expression, connection: Connection, core: Core): bigint | undefined {
  try {
    return evaluate(expression, agentTarget(connection, core));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** `;X len,bytes` for each condition, then `;cmds:persist,` and `X len,bytes` for each command. */
function readExpressions(request: Request, connection: Connection): Pick<Breakpoint, 'condition' | 'command'> {
  const conditions: Expression[] = [];
  const commands: Expression[] = [];
  let list = conditions;
  let room = MAX_EXPRESSION_BYTES;
  while (!request.atEnd) {
    request.accept(';');
    if (request.accept('cmds:')) {
      request.number(1);
      request.expect(',');
      list = commands;
    }
    const length = request.expect('X').number(room);
    room -= length;
    list.push(decodeExpression(request.expect(',').hexBytes(length)));
  }
  // A condition that fails stops, so that GDB evaluates it and tells the user why.
  const condition = (core: Core): boolean => conditions.some((each) => tryEvaluate(each, connection, core) !== 0n);
  const command = (core: Core): void => {
    for (const each of commands) {
      if (tryEvaluate(each, connection, core) === undefined) agentTarget(connection, core).print('<dprintf failed>\n');
    }
  };
  return { ...(conditions.length > 0 && { condition }), ...(commands.length > 0 && { command }) };
}

function readPoint({ type, address, kind }: Place, request: Request, owner: Connection): Point {
  if (type in WATCH_KINDS) {
    request.end();
    if (kind === 0 || address + kind > 2 ** 32) throw malformed('a range inside the address space');
    return { type: 'watchpoint', owner, address, length: kind, kind: WATCH_KINDS[type] };
  }
  if (!BREAKPOINT_KINDS.includes(kind)) throw malformed('a breakpoint kind of 2, 3 or 4');
  const hardware = type === 0 ? 'no' : isMappedFlash(owner, address) ? 'if-free' : 'yes';
  return { type: 'breakpoint', owner, address, thumb: kind !== ARM_KIND, hardware, ...readExpressions(request, owner) };
}

function remove({ points, probe }: Connection, key: string): void {
  const point = points.get(key);
  if (point) probe.points.remove(point);
  points.delete(key);
}

/** Both may be repeated; GDB sends `Z` again to change the conditions. */
export const BREAKPOINT_PACKETS: readonly Packet[] = [
  {
    name: 'Z',
    features: ['swbreak+', 'hwbreak+', 'ConditionalBreakpoints+', 'BreakpointCommands+'],
    handle(request, connection) {
      const place = readPlace(request);
      if (!place) return UNKNOWN;
      const point = readPoint(place, request, connection);
      remove(connection, place.key);
      if (connection.points.size >= MAX_POINTS) throw new InputError(`a client may set ${MAX_POINTS} points`);
      connection.probe.points.add(point);
      connection.points.set(place.key, point);
      return OK;
    },
  },
  {
    name: 'z',
    handle(request, connection) {
      const place = readPlace(request);
      if (!place) return UNKNOWN;
      request.end();
      remove(connection, place.key);
      return OK;
    },
  },
];
