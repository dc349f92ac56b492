/** The names of the files that zedtwo writes for the user. */
import { basename, extname } from 'node:path';

export const stemOf = ({ path }: { path: string }) => basename(path, extname(path));

/** Makes a name from a study safe as a file name: a leading dot, slashes and control characters are escaped as in a URL. */
export const asFileName = (name: string) =>
  name.replace(/^\.|[\p{Cc}/\\%]/gu, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
