/** The first import of the library. Unlike program.ts, it leaves the user's process and its streams as they are. */
import { fitAddressSpace } from './address-space.js';

fitAddressSpace();
