/** The first import of every program: it readies the process before any other module loads. */
import { fitAddressSpace, restartIfLimited } from './address-space.js';
import { guardStreams } from './streams.js';

restartIfLimited();
guardStreams();
try {
  fitAddressSpace();
} catch (error) {
  console.error((error as Error).message);
  process.exit(2);
}
