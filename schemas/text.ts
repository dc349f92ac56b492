/** Users' text: the one place where the bytes of a file become text, and how text is put in a shell command. */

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

export function isEncoding(name: string): boolean {
  try {
    return Boolean(new TextDecoder(name));
  } catch {
    return false;
  }
}

/** As a stream, because Node 20 otherwise takes Windows-1252 for Latin-1 and loses letters such as Š and œ. */
function decodeAs(encoding: string, bytes: Uint8Array): string {
  const decoder = new TextDecoder(encoding);
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

export const WESTERN = 'windows-1252';
const RUSSIAN = /[оеаинтсрвлкп]/g;

/** Code pages, each with the commonest letters of its languages. Letter counts cannot tell the Latin code pages apart. */
const CODE_PAGES: [string, RegExp?][] = [
  [WESTERN],
  ['windows-1251', RUSSIAN],
  ['koi8-r', RUSSIAN],
  ['ibm866', RUSSIAN],
  ['windows-1253', /[αοιετσνηυρπκ]/g],
  ['shift_jis', /[ぁ-ー]/g],
  ...['windows-1250', 'iso-8859-2', 'windows-1254', 'windows-1257', 'macintosh', 'gbk', 'big5', 'euc-kr', 'euc-jp'].map(
    (name): [string] => [name],
  ),
];

/** Prefers a code page in which the file contains `words`. Otherwise, if whole words are not ASCII, takes the likeliest. */
function codePageOf(bytes: Uint8Array, words: string[]): string {
  const latin = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
  const lines = new Set<string>();
  for (const [word] of latin.matchAll(/[\x80-\xff][^\t\n\r ]{0,80}/g)) if (lines.add(word).size > 2000) break;
  const foreign = [...lines].join('\n');
  const pages = CODE_PAGES.filter(([name]) => isEncoding(name)).map(([name, common]) => {
    const text = decodeAs(name, Buffer.from(foreign, 'latin1'));
    return { name, text: text.toLowerCase(), score: (common && text.match(common)?.length) ?? 0 };
  });
  const wanted = words.flatMap((word) => word.toLowerCase().match(/\P{ASCII}+/gu) ?? []);
  const named = wanted.length > 0 && pages.find(({ text }) => wanted.every((word) => text.includes(word)));
  if (named) return named.name;
  if (!/[\x80-\xff]{3}|([\x82\x83].){2}/.test(foreign)) return WESTERN;
  return pages.reduce((best, page) => (page.score > best.score ? page : best)).name;
}

export interface Decoded {
  text: string;
  /** The code page that was guessed, where the file is neither UTF-8 nor UTF-16. */
  guessed?: string;
}

function decode(bytes: Uint8Array, stated: string | undefined, words: string[]): Decoded {
  const encoding = encodingOf(bytes);
  try {
    return { text: new TextDecoder(encoding, { fatal: encoding === 'utf-8' }).decode(bytes) };
  } catch {
    const rest = bytes.subarray(bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0);
    if (stated) return { text: decodeAs(stated, rest) };
    const guessed = codePageOf(rest, words);
    return { text: decodeAs(guessed, rest), guessed };
  }
}

/**
 * Decodes UTF-8 or UTF-16, with or without a byte-order mark. What is neither is in the `stated` code page, or else in
 * one that is guessed, by preference so that it has the `words` in it.
 * Every line ends in `\n`, whatever it ended in before, so line numbers are those that an editor shows.
 */
export function decodeFile(bytes: Uint8Array, stated?: string, words: string[] = []): Decoded {
  const decoded = decode(bytes, stated, words);
  return { ...decoded, text: decoded.text.replace(/\r\r\n|\r\n?/g, '\n') };
}

export const decodeText = (bytes: Uint8Array): string => decodeFile(bytes).text;

/** A piece of a user's file, made short and safe to show in a terminal. */
export function quoted(text: string, max = 40): string {
  const shown = text.length > max ? `${text.slice(0, max)}…` : text;
  return `"${shown.replace(/\p{C}/gu, '?')}"`;
}

/** The first few of a list, for a message. */
export function listed(names: string[], max = 12): string {
  const shown = names.slice(0, max).map((name) => quoted(name, 60));
  return shown.join(', ') + (names.length > max ? ` and ${names.length - max} more` : '');
}

/** One word for any POSIX shell. */
export const shellQuote = (word: string) => (/^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
