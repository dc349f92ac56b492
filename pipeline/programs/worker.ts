/** The program of a worker process. */
import '../start/program.js';
import type { WorkerSetup } from '../run/execute/worker-messages.js';
import { launch } from '../start/image/launch.js';

const { plugins } = JSON.parse(process.argv[2]) as WorkerSetup;
await launch('worker', { hasPlugins: plugins.length > 0, keepsCode: false });
