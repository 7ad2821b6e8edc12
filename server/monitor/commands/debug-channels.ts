import { bit, hex } from '../../../src/bits.js';
import type { Core } from '../../../src/cpu/core.js';
import { DCC_QUEUE_LIMIT } from '../../../src/debug/dcc.js';
import { CTI_CHANNELS, CtiControl, Dscr } from '../../../src/debug/layout.js';
import { CTIAPPSET, CTICONTROL, CTIGATE, CTIINEN, CTIOUTEN } from '../../../src/debug/registers.js';
import { InputError } from '../../../src/input-error.js';
import { isInteger } from '../../../src/text.js';
import { type Arguments, parseNumber } from '../arguments.js';
import type { MonitorCommand, Report } from '../command.js';

/** DDI 0438 tables 13-1 and 13-2. */
const INPUTS = ['DBGTRIGGER', 'PMUIRQ', 'EXTOUT0', 'EXTOUT1', 'COMMTX', 'COMMRX', 'PTMTRIGGER'];
const OUTPUTS = ['EDBGRQ', 'EXTIN0', 'EXTIN1', 'EXTIN2', 'EXTIN3', 'CTIEXTTRIG', 'CTIIRQ', 'DBGRESTART'];
const DCC_MODES = ['non-blocking', 'stall', 'fast', 'reserved'];

function wordsToSend(args: Arguments): number[] {
  const typed = args.list('DATA');
  const numeric = !args.has('--text') && typed.every(isInteger);
  if (numeric) return typed.map((word) => Number(parseNumber(word, 'a word', 0xffffffffn)));
  return [...Buffer.from(args.text('DATA'))];
}

function reportDcc({ debug: { status, dcc } }: Core): Report {
  const json = {
    mode: DCC_MODES[status.dccMode],
    txFull: status.has(Dscr.TXfull),
    rxFull: status.has(Dscr.RXfull),
    queued: dcc.queued,
  };
  const fill = (full: boolean): string => (full ? 'full' : 'empty');
  const text = `DBGDTRTX ${fill(json.txFull)}, DBGDTRRX ${fill(json.rxFull)}, ${json.queued} queued, ${json.mode} mode`;
  return { text, json };
}

function channelsOf(mask: number): number[] {
  return Array.from({ length: CTI_CHANNELS }, (_, n) => n).filter((n) => bit(mask, n));
}

function reportCti(core: Core): Report {
  const { cti } = core.debug;
  const json = {
    enabled: (core.get(CTICONTROL) & CtiControl.GLBEN) !== 0,
    inputs: INPUTS.map((name, n) => ({ name, high: bit(cti.inputs, n), channels: channelsOf(core.get(CTIINEN[n])) })),
    outputs: OUTPUTS.map((name, n) => ({
      name,
      high: bit(cti.outputs, n),
      channels: channelsOf(core.get(CTIOUTEN[n])),
    })),
    gate: channelsOf(core.get(CTIGATE)),
    application: channelsOf(core.get(CTIAPPSET)),
    channelsIn: channelsOf(cti.channelsIn),
    channelsOut: channelsOf(cti.channelsOut),
  };
  const list = (channels: readonly number[]): string => channels.join(' ') || 'none';
  const lines = (direction: string, relation: string, triggers: typeof json.inputs): string[] =>
    triggers.map(({ name, high, channels }, n) => {
      const wired = channels.length > 0 ? `, ${relation} channel ${list(channels)}` : '';
      return `${direction} ${n} ${name}: ${high ? 'high' : 'low'}${wired}`;
    });
  const text = [
    `CTI ${core.id}: ${json.enabled ? 'enabled' : 'disabled'}; gate open for channels: ${list(json.gate)}`,
    `high channels: set ${list(json.application)}, in ${list(json.channelsIn)}, out ${list(json.channelsOut)}`,
    ...lines('input', 'to', json.inputs),
    ...lines('output', 'from', json.outputs),
  ];
  return { text, json };
}

export const CHANNEL_COMMANDS: readonly MonitorCommand[] = [
  {
    usage: 'dcc',
    summary: 'Shows the state of the Debug Communications Channel.',
    run: (_args, { core }) => reportDcc(core),
  },
  {
    usage: 'dcc send [--text] DATA...',
    summary: 'Queues words for the guest to read from DBGDTRRX.',
    details: 'Numbers are sent as words. Anything else, or everything with --text, is sent as one word for each byte.',
    run: (args, { core, probe }) => {
      const words = wordsToSend(args);
      if (core.debug.dcc.queued + words.length > DCC_QUEUE_LIMIT) {
        throw new InputError(`at most ${DCC_QUEUE_LIMIT} words can wait for the guest`);
      }
      probe.change(() => core.debug.dcc.enqueue(words));
      return reportDcc(core);
    },
  },
  {
    usage: 'dcc read',
    summary: 'Takes the word that the guest has written to DBGDTRTX.',
    run: (_args, { core, probe }) => {
      const word = probe.change(() => core.debug.dcc.take());
      return { text: word === undefined ? 'empty' : hex(word), json: { word: word ?? null } };
    },
  },
  {
    usage: 'cti',
    summary: "Shows the core's cross trigger interface: each trigger, its level and its channels.",
    run: (_args, { core }) => reportCti(core),
  },
  {
    usage: 'cti pulse CHANNEL',
    summary: 'Pulses a cross trigger channel, as CTIAPPPULSE does.',
    run: (args, { core, probe }) => {
      const channel = args.number('CHANNEL', CTI_CHANNELS - 1);
      probe.change(() => core.debug.cti.pulseChannels(1 << channel));
      return reportCti(core);
    },
  },
];
