import { it } from 'vitest';
import { followPage, pagesIn } from '../docs/pages.js';
import { GDB } from '../support/gdb.js';
import { describeWith, GCC } from '../support/tools.js';

describeWith([GCC, GDB], 'a walk-through does what it shows', () => {
  it.each(pagesIn('examples'))('%s', (page) => followPage(page, { inItsFolder: true }), 180_000);
});
