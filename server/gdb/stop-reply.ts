import type { Stop } from '../probe/stop.js';
import type { Connection } from './connection.js';
import { hexByte } from './framing.js';
import { toHex } from './packet.js';
import { CORE_SET, encodeRegister } from './register-numbers.js';
import { threadId, threadName } from './thread-id.js';

const enum Signal {
  None = 0,
  Interrupt = 2,
  Trap = 5,
  SegmentationFault = 11,
}

const SIGNALS: Record<Stop['kind'], Signal> = {
  step: Signal.Trap,
  breakpoint: Signal.Trap,
  watchpoint: Signal.Trap,
  trap: Signal.Trap,
  'history-start': Signal.Trap,
  interrupt: Signal.Interrupt,
  pause: Signal.None,
  'fault-loop': Signal.SegmentationFault,
};

const WATCH_REASONS = { write: 'watch', read: 'rwatch', access: 'awatch' };

/** Carries the whole core set, so that a stop needs no further request for registers. */
export function stopReply(stop: Stop, connection: Connection): string {
  const { core } = stop;
  let reply = `T${hexByte(SIGNALS[stop.kind])}thread:${threadId(core)};${reason(stop, connection)}`;
  if (connection.isLldb) reply += `hexname:${toHex(threadName(core))};`;
  for (const [number, register] of CORE_SET)
    reply += `${hexByte(number)}:${encodeRegister(connection, core, register)};`;
  return reply;
}

export function exitReply(status: number): string {
  return `W${hexByte(status)}`;
}

/** Another client's point gets no reason, since GDB would take it for a stale one of its own and go on. */
function reason(stop: Stop, connection: Connection): string {
  if (stop.kind === 'history-start') return 'replaylog:begin;';
  if (stop.kind === 'watchpoint' && stop.point.owner === connection) {
    return `${WATCH_REASONS[stop.point.kind]}:${stop.address.toString(16)};`;
  }
  const point = stop.kind === 'breakpoint' && stop.points.find(({ owner }) => owner === connection);
  if (!point) return '';
  const name = point.hardware === 'no' ? 'swbreak' : 'hwbreak';
  return connection.clientFeatures.has(`${name}+`) ? `${name}:;` : '';
}
