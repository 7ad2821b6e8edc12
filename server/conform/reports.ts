import type { CheckResult } from '../api/conformance.js';

/** The text to print at each stage of a run. */
export interface Report {
  start?(count: number): string;
  /** `number` counts from 1. */
  result?(result: CheckResult, number: number): string;
  end?(results: readonly CheckResult[]): string;
}

function count(results: readonly CheckResult[], wanted: CheckResult['status']): number {
  return results.filter(({ status }) => status === wanted).length;
}

const LABELS = { passed: 'ok  ', failed: 'FAIL', skipped: 'skip' };

const TEXT: Report = {
  result: ({ status, name, section, message }) =>
    `${LABELS[status]}  ${name} (${section})\n${message ? `      ${message}\n` : ''}`,
  end: (results) =>
    `\n${count(results, 'passed')} passed, ${count(results, 'failed')} failed, ${count(results, 'skipped')} skipped\n`,
};

const TAP: Report = {
  start: (total) => `TAP version 13\n1..${total}\n`,
  result({ status, name, section, message }, number) {
    const line = `ok ${number} - ${name} (${section})`;
    if (status === 'failed') return `not ${line}\n  ---\n  message: ${JSON.stringify(message)}\n  ...\n`;
    return status === 'skipped' ? `${line} # SKIP ${message}\n` : `${line}\n`;
  },
};

function attributes(values: Record<string, string | number>): string {
  const escape = (text: string): string => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escape(`${value}`)}"`)
    .join('');
}

function testCase({ name, section, status, message = '' }: CheckResult): string {
  const [group] = name.split(':');
  const opening = `<testcase${attributes({ classname: group, name: `${name} (${section})` })}`;
  if (status === 'passed') return `${opening}/>`;
  return `${opening}><${status === 'failed' ? 'failure' : 'skipped'}${attributes({ message })}/></testcase>`;
}

const JUNIT: Report = {
  end(results) {
    const totals = { tests: results.length, failures: count(results, 'failed'), errors: 0 };
    return [
      '<?xml version="1.0" encoding="UTF-8"?>',
      `<testsuites${attributes(totals)}>`,
      `  <testsuite${attributes({ name: 'a15dbg conform', ...totals, skipped: count(results, 'skipped') })}>`,
      ...results.map((result) => `    ${testCase(result)}`),
      '  </testsuite>',
      '</testsuites>\n',
    ].join('\n');
  },
};

export const REPORTS = { text: TEXT, tap: TAP, junit: JUNIT };
