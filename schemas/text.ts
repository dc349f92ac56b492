/** The one place where the bytes of a user's text file become text. */

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // With no byte-order mark, UTF-16 shows by the zero half of each ASCII character.
  const start = bytes.subarray(0, 512);
  const zeros = [0, 0];
  start.forEach((byte, at) => (zeros[at % 2] += byte === 0 ? 1 : 0));
  if (zeros[1] > start.length / 4 && zeros[0] < zeros[1] / 4) return 'utf-16le';
  if (zeros[0] > start.length / 4 && zeros[1] < zeros[0] / 4) return 'utf-16be';
  return 'utf-8';
}

function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: encoding === 'utf-8' }).decode(bytes);
  } catch {
    const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    return new TextDecoder('windows-1252').decode(bytes.subarray(marked ? 3 : 0));
  }
}

/**
 * Decodes UTF-8 or UTF-16, with or without a byte-order mark; what is neither is taken as Windows-1252 (Latin-1).
 * Every line ends in `\n`, whatever it ended in before, so line numbers are those that an editor shows.
 */
export const decodeText = (bytes: Uint8Array): string => decode(bytes).replace(/\r\r\n|\r\n?/g, '\n');

/** A piece of a user's file, made short and safe to show in a terminal. */
export function quoted(text: string, most = 40): string {
  const shown = text.length > most ? `${text.slice(0, most)}…` : text;
  return `"${shown.replace(/\p{C}/gu, '?')}"`;
}

/** The first few of a list, for a message. */
export function listed(names: string[], most = 12): string {
  const shown = names.slice(0, most).map((name) => quoted(name, 60));
  return shown.join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}
