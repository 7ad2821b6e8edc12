import { checkInteger, checkOffset, checkWord } from './arguments.js';
import { ApbError, type RemoteDebugPort } from './debug-port.js';
import { Exchange, parseWord } from './exchange.js';

export interface MonitorOptions {
  /** The server's `--monitor-port`. */
  readonly port: number;
  /** 127.0.0.1 by default. */
  readonly host?: string;
  /** Milliseconds to wait for each answer; 10,000 by default. */
  readonly timeout?: number;
}

const FAILURE = 'error: ';
const LAST_CORE = 3;

/** The debug APB of a running `a15dbg serve`, through its monitor socket. */
export async function connectMonitor(options: MonitorOptions): Promise<RemoteDebugPort> {
  const exchange = await Exchange.open('the monitor', '\n', options);
  const command = async (line: string, offset?: number): Promise<string> => {
    const reply = await exchange.ask(line);
    if (!reply.startsWith(FAILURE)) return reply;
    if (offset !== undefined && reply.includes('error response')) throw new ApbError(offset);
    throw exchange.error(reply.slice(FAILURE.length));
  };
  const drive = async (name: string, core: number, on: boolean): Promise<void> => {
    await command(`${name} ${on ? 'on' : 'off'} --core ${checkInteger('the core', core, 0, LAST_CORE)}`);
  };
  return {
    read: async (offset) => parseWord(exchange, await command(`apb read ${checkOffset(offset)}`, offset)),
    async write(offset, value) {
      await command(`apb write ${checkOffset(offset)} ${checkWord('the value', value)}`, offset);
    },
    setSignal: (core, signal, high) => drive(`auth ${signal.replace(/\W/g, '_')}`, core, high),
    setPower: (core, on) => drive('power', core, on),
    close: () => exchange.close(),
  };
}
