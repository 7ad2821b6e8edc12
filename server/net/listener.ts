import { type AddressInfo, createServer, type Socket } from 'node:net';
import { InputError } from '../../src/input-error.js';

/** Connections that one port serves at a time. Further ones are closed at once. */
export const MAX_CLIENTS = 16;

export interface Listener {
  readonly port: number;
  /** Also ends every connection. */
  close(): void;
}

const CAUSES: Record<string, string> = {
  EADDRINUSE: 'the port is in use',
  EACCES: 'permission denied',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'unknown host',
};

/** Sockets reach `accept` with TCP_NODELAY set and their errors handled. `purpose` names the port in messages. */
export function listen(
  purpose: string,
  host: string,
  port: number,
  accept: (socket: Socket) => void,
): Promise<Listener> {
  if (!Number.isInteger(port) || port < 0 || port > 0xffff) {
    return Promise.reject(new InputError(`the port for ${purpose} must be a number from 0 to 65535`));
  }
  // Node would take it for every interface.
  if (host === '') return Promise.reject(new InputError('--host needs an address'));
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true, keepAlive: true }, (socket) => {
    sockets.add(socket);
    socket.on('error', () => socket.destroy());
    socket.on('close', () => sockets.delete(socket));
    accept(socket);
  });
  server.maxConnections = MAX_CLIENTS;
  const close = (): void => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return new Promise((resolve, reject) => {
    server.on('error', ({ code = '', message }: NodeJS.ErrnoException) => {
      reject(new InputError(`cannot listen for ${purpose} on ${host}:${port}: ${CAUSES[code] ?? message}`));
    });
    server.listen(port, host, () => {
      const bound = server.address() as AddressInfo;
      if (!isLoopback(bound.address)) {
        const risk = 'whoever can reach it controls the guest and the files under --files-dir';
        process.stderr.write(`warning: the port for ${purpose} is open on ${bound.address}; ${risk}\n`);
      }
      resolve({ port: bound.port, close });
    });
  });
}

export function isLoopback(address: string): boolean {
  return address === '::1' || /^(::ffff:)?127\./.test(address);
}
