import { execFile, execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { startServer } from '../support/cli.js';
import { DEMO } from '../support/image-files.js';
import { describeWith, GCC, ROOT, scratchFolder } from '../support/tools.js';

describeWith([GCC], "the demo's ELF", () => {
  it('is what its source builds', (context) => {
    const built = join(scratchFolder(), 'demo.elf');
    execFileSync('bash', [join(ROOT, 'examples/demo/build.sh'), built]);
    const [committed, fresh] = [DEMO, built].map((path) => readFileSync(path, 'latin1'));
    const compiler = (elf) => /GCC: [^\0]*/.exec(elf)[0];
    context.skip(!process.env.A15DBG_REQUIRE_TOOLS && compiler(fresh) !== compiler(committed), 'another GCC');
    expect(fresh).not.toContain(ROOT);
    expect(fresh === committed).toBe(true);
  });
});

describeWith(['gdb-multiarch'], 'the demo', () => {
  it('prints GDB lines that work, with source, from any folder', async () => {
    const cwd = scratchFolder();
    const server = await startServer(['demo', '--once'], { cwd });
    const [, start, list] = await server.waitFor(/^ {2}(gdb-multiarch .*)\n\nThen try:\n\n([^]*?)\n\n/m);
    const lines = list.split('\n').map((line) => `-ex '${line.trim().split('  ')[0]}'`);
    const { stdout } = await promisify(execFile)('sh', ['-c', `${start} -nx -batch ${lines.join(' ')} 2>&1`], { cwd });
    expect(stdout).toMatch(/Breakpoint 1, count_primes[^]*unsigned count = 0;[^]*DBGBCR0 = 0x\w{7}[13579bdf]/);
    expect(stdout).toMatch(/New value = 2[^]*#0 +found_prime[^]*#2 .* in main/);
    expect(server.stdout()).toContain('Hello from a Cortex-A15');
  });
});
