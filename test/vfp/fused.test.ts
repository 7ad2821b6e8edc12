import { tuneV8 } from '../../server/host/v8-flags.js';
import { ASSEMBLER } from '../support/cpu.js';
import { describeWith } from '../support/tools.js';
import { testFastPaths } from './fast-paths.js';

tuneV8();

describeWith([ASSEMBLER], "with the host's fused multiply-add, where it has one", () => testFastPaths(/^vfn?m/));
