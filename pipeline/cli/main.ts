#!/usr/bin/env node
import '../start/program.js';
import { launch } from '../start/image/launch.js';

const words = process.argv.slice(2);
const hasPlugins = words.some((word) => word.startsWith('--plugin'));

// A run goes through most of the code that any command needs.
await launch('commandLine', { hasPlugins, keepsCode: words[0] === 'run' });
