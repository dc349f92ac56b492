#!/usr/bin/env node
import '../start/program.js';
import { launch } from '../start/image/launch.js';

const words = process.argv.slice(2);
const hasPlugins = words.some((word) => word.startsWith('--plugin'));

// V8 compiles only the functions that are called. `run` calls most of them, so its compiled code is the one to cache.
await launch('commandLine', { hasPlugins, keepsCode: words[0] === 'run' });
