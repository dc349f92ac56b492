/** The first import of the library. The process is the user's, so it is not restarted, and its streams are left alone. */
import { fitAddressSpace } from './address-space.js';

fitAddressSpace();
