import { InputError } from '../../src/input-error.js';
import { checkInteger, checkOffset, checkWord } from './arguments.js';
import { ApbError, type RemoteDebugPort } from './debug-port.js';
import { Exchange, parseWord } from './exchange.js';

export interface OpenOcdOptions {
  /** OpenOCD's `tcl_port`. */
  readonly port: number;
  /** 127.0.0.1 by default. */
  readonly host?: string;
  /** Milliseconds to wait for each answer; 10,000 by default. */
  readonly timeout?: number;
  /** The name given to `dap create`; the first DAP by default. */
  readonly dap?: string;
  /** The number of the APB-AP; 1 by default. */
  readonly ap?: number;
  /** The address of the processor's ROM table on that AP; 0x80000000 by default. */
  readonly base?: number;
}

/** The registers of a memory access port (IHI 0031). */
const enum Ap {
  CSW = 0x00,
  TAR = 0x04,
  DRW = 0x0c,
  IDR = 0xfc,
}

const enum Csw {
  SizeAndIncrement = 0x37,
  Word = 0x02,
}

const LAST_AP = 255;
const END_OF_MESSAGE = '\x1a';

/**
 * The debug APB of whatever OpenOCD is connected to, through its Tcl port. OpenOCD's polling is off until `close`,
 * because it would read DBGDSCR and take over a core that halts.
 */
export async function connectOpenOcd(options: OpenOcdOptions): Promise<RemoteDebugPort> {
  const ap = checkInteger('the AP', options.ap ?? 1, 0, LAST_AP);
  const base = checkWord('the base', options.base ?? 0x80000000);
  if (options.dap !== undefined && !/^[\w.-]+$/.test(options.dap)) {
    throw new InputError(`'${options.dap}' is not the name of a DAP`);
  }
  const exchange = await Exchange.open('OpenOCD', END_OF_MESSAGE, options);
  /** Undefined if the script fails. */
  const attempt = async (script: string): Promise<string | undefined> => {
    const reply = await exchange.ask(`concat [catch {${script}} a15dbg_result] $a15dbg_result`);
    return /^0\b/.test(reply) ? reply.slice(1).trim() : undefined;
  };
  const evaluate = async (script: string): Promise<string> => {
    const result = await attempt(script);
    if (result === undefined) throw exchange.error(`\`${script}\` failed`);
    return result;
  };

  try {
    const daps = (await evaluate('dap names')).split(/\s+/);
    const dap = options.dap ?? daps[0];
    if (!dap || !daps.includes(dap)) throw exchange.error(`it has no DAP${dap && ` called ${dap}`}`);
    const register = (offset: Ap): string => `${dap} apreg ${ap} ${offset}`;
    if (parseWord(exchange, await evaluate(register(Ap.IDR))) === 0) throw exchange.error(`${dap} has no AP ${ap}`);
    const wasPolling = /polling: on/.test((await attempt('poll')) ?? '');
    await attempt('poll off');
    const csw = parseWord(exchange, await evaluate(register(Ap.CSW)));
    await evaluate(`${register(Ap.CSW)} ${((csw & ~Csw.SizeAndIncrement) | Csw.Word) >>> 0}`);

    const access = async (offset: number, value = ''): Promise<string> => {
      const address = (base + checkOffset(offset)) >>> 0;
      const result = await attempt(`${register(Ap.TAR)} ${address}; ${register(Ap.DRW)} ${value}`);
      if (result !== undefined) return result;
      // A lost cable fails in the same way as an error response, but then the AP does not answer either.
      await evaluate(register(Ap.IDR));
      throw new ApbError(offset);
    };
    return {
      read: async (offset) => parseWord(exchange, await access(offset)),
      write: async (offset, value) => void (await access(offset, `${checkWord('the value', value)}`)),
      async close() {
        if (wasPolling) await attempt('poll on').catch(() => {});
        await exchange.close();
      },
    };
  } catch (error) {
    await exchange.close();
    throw error;
  }
}
