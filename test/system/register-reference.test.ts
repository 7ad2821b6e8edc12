import { expect, it } from 'vitest';
import { registerReference } from './register-reference.js';

it('docs/registers.md is current; --update writes it again', async () => {
  await expect(registerReference()).toMatchFileSnapshot('../../docs/registers.md');
});
