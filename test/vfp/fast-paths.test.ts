import { ASSEMBLER } from '../support/cpu.js';
import { describeWith } from '../support/tools.js';
import { testFastPaths } from './fast-paths.js';

describeWith([ASSEMBLER], 'VFP instructions equal the exact code', () => testFastPaths(/./));
