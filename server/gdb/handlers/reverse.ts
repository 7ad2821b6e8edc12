import { InputError } from '../../../src/input-error.js';
import type { Packet } from '../packet.js';
import { stopReply } from '../stop-reply.js';

/** Neither packet names a thread. GDB sends `Hc` only when one thread is to move; else it means the selected one. */
function reversePacket(name: string, feature: string, steps: boolean): Packet {
  return {
    name,
    // GDB asks only when it connects, which is before `monitor record start`.
    features: [feature],
    handle(request, connection) {
      request.end();
      const { machine, probe, resumeCore, execution } = connection;
      const core = resumeCore ?? connection.userCore;
      if (!probe.control.allStop) throw new InputError('running backwards needs every client in all-stop mode');
      if (machine.recording) {
        execution.reverse({ cores: resumeCore ? [core] : machine.cores, core, steps });
        return undefined;
      }
      connection.print("Nothing is being recorded; use 'monitor record start' first.\n");
      return stopReply({ kind: 'history-start', core }, connection);
    },
  };
}

export const REVERSE_PACKETS: readonly Packet[] = [
  reversePacket('bc', 'ReverseContinue+', false),
  reversePacket('bs', 'ReverseStep+', true),
];
