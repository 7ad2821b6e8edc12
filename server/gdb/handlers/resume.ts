import type { Core } from '../../../src/cpu/core.js';
import { PC, writeRegisters } from '../../probe/registers.js';
import type { Action } from '../../probe/run-control.js';
import type { Connection } from '../connection.js';
import { malformed, OK, type Packet, type Reply, type Request } from '../packet.js';
import { readThread } from '../thread-id.js';

type Verb = Omit<Action, 'core'> | 'stop';

/** A bare machine has no signals to deliver, so those of `C` and `S` are skipped. */
function readVerb(request: Request, { settings, execution }: Connection): Verb {
  const step = { interrupts: settings.stepInterrupts };
  if (request.accept('c') || (request.accept('C') && request.hexBytes(1))) return {};
  if (request.accept('s') || (request.accept('S') && request.hexBytes(1))) return { step };
  if (execution.nonStop && request.accept('t')) return 'stop';
  if (!request.accept('r')) throw malformed('an action');
  return { step: { ...step, range: { start: request.address(), end: request.expect(',').number() } } };
}

/** In non-stop mode the reply comes before any notification of a stop. */
function resume(connection: Connection, verbs: ReadonlyMap<Core, Verb>): Reply {
  const { execution } = connection;
  if (execution.nonStop) connection.send(OK);
  const pausing = [...verbs.keys()].filter((core) => verbs.get(core) === 'stop');
  if (pausing.length > 0) execution.pause(pausing);
  execution.resume([...verbs].flatMap(([core, verb]) => (verb === 'stop' ? [] : [{ core, ...verb }])));
  return undefined;
}

/** `c`, `s`, `C` and `S`, with an optional address. A step moves one core; `c` moves all unless `Hc` chose one. */
function plainPacket(name: string): Packet {
  const steps = name.toLowerCase() === 's';
  return {
    name,
    handle(request, connection) {
      const { machine, probe, resumeCore, settings } = connection;
      if (name === name.toUpperCase() && request.hexBytes(1) && !request.atEnd) request.expect(';');
      const address = request.atEnd ? undefined : request.address();
      request.end();
      const core = resumeCore ?? connection.core;
      if (address !== undefined) writeRegisters(probe, core, [[PC, BigInt(address)]]);
      const verb = steps ? { step: { interrupts: settings.stepInterrupts } } : {};
      const cores = steps || resumeCore ? [core] : machine.cores;
      return resume(connection, new Map(cores.map((each) => [each, verb])));
    },
  };
}

export const RESUME_PACKETS: readonly Packet[] = [
  { name: '?', handle: (_, { execution }) => execution.status() },
  { name: 'vCont?', features: ['vContSupported+'], handle: () => 'vCont;c;C;s;S;t;r' },
  {
    name: 'vCont',
    handle(request, connection) {
      const verbs = new Map<Core, Verb>();
      do {
        const verb = readVerb(request.expect(';'), connection);
        const chosen = request.accept(':') ? readThread(request, connection) : undefined;
        for (const core of chosen ? [chosen] : connection.machine.cores) if (!verbs.has(core)) verbs.set(core, verb);
      } while (!request.atEnd);
      return resume(connection, verbs);
    },
  },
  ...['c', 'C', 's', 'S'].map(plainPacket),
  {
    name: 'QNonStop',
    features: ['QNonStop+'],
    handle(request, { execution, probe }) {
      const nonStop = request.expect(':').number(1) === 1;
      request.end();
      if (nonStop === execution.nonStop) return OK;
      execution.forget();
      execution.nonStop = nonStop;
      probe.configure();
      if (!nonStop) probe.halt();
      return OK;
    },
  },
  { name: 'vStopped', handle: (_, { execution }) => execution.nextQueued() },
  {
    name: 'vCtrlC',
    handle(_, connection) {
      connection.send(OK);
      connection.execution.interrupt();
      return undefined;
    },
  },
];
