#!/usr/bin/env node
/** The installed command. It runs the bundle of main.ts from V8's code cache, which saves most of the start-up. */
import { createRequire } from 'node:module';
import { loadBundle } from './bundle.js';

loadBundle(new URL('command/', import.meta.url)).run(createRequire(import.meta.url));
