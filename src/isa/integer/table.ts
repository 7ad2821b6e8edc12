import type { Encoding } from '../encoding.js';
import { A32_DATA_PROCESSING } from './encodings/a32-data-processing.js';
import { A32_LOAD_STORE } from './encodings/a32-load-store.js';
import { BRANCH } from './encodings/branch.js';
import { MEDIA } from './encodings/media.js';
import { MULTIPLY } from './encodings/multiply.js';
import { T16_DATA_PROCESSING } from './encodings/t16-data-processing.js';
import { T16_LOAD_STORE } from './encodings/t16-load-store.js';
import { T32_DATA_PROCESSING } from './encodings/t32-data-processing.js';
import { T32_LOAD_STORE } from './encodings/t32-load-store.js';
import { THUMBEE } from './encodings/thumbee.js';

export const INTEGER_ENCODINGS: readonly Encoding[] = [
  ...A32_DATA_PROCESSING,
  ...T16_DATA_PROCESSING,
  ...T32_DATA_PROCESSING,
  ...MULTIPLY,
  ...MEDIA,
  ...BRANCH,
  ...A32_LOAD_STORE,
  ...T16_LOAD_STORE,
  ...T32_LOAD_STORE,
  ...THUMBEE,
];
