// A user's program, which is compiled and run against the installed package.
import { createMachine, type DebugPort, type Machine, runConformance, type Stop } from 'a15dbg';

const machine: Machine = createMachine({ image: 'node_modules/a15dbg/examples/demo/demo.elf' });
const stop: Stop = machine.run();
if (stop.reason === 'exit') console.log(`${machine.output}exit ${stop.status}`);

const port: DebugPort = createMachine().debugPort;
const results = await runConformance(port, { scratch: 0x80000000, filter: /^dcc/ });
console.log(results.some(({ status }) => status !== 'passed'));

// @ts-expect-error The declarations are real, so a wrong board is refused.
export const wrong = () => createMachine({ board: 'raspberry' });
