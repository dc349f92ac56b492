/** A user's XML as a tree. Nothing that a DOCTYPE defines is expanded or fetched. */
import type { XmlElement, XmlError } from '@rgrove/parse-xml';
import { Failure } from '../../../../schemas/errors.js';
import { onDemand } from '../../on-demand.js';
import { requireTextWithinLimit } from '../limits.js';

export type { XmlElement };

const xml = onDemand<typeof import('@rgrove/parse-xml')>('@rgrove/parse-xml');

/** The name of the first element, if the text starts as XML does. */
export function rootName(text: string): string | undefined {
  const start = text.slice(0, 2 ** 14).trimStart();
  if (!start.startsWith('<')) return undefined;
  const name = /<([a-z_][\w.:-]*)[\s>]/i.exec(start.replace(/<!--.*?-->/gs, ''))?.[1];
  // A table may have a title such as <P P>.
  return /^<[?!]/.test(start) || /^<\w+>\s*</.test(start) ? (name ?? '') : undefined;
}

function whyMalformed(error: XmlError, text: string): string {
  const reason = error.message
    .split('\n')[0]
    .replace(/ \(line .*/, '')
    .replace(/\p{C}/gu, '?')
    .slice(0, 100);
  if (/entity/i.test(reason)) return `${reason}; entities are never expanded, so write the value itself`;
  const ends = !text.includes('>', error.pos);
  return ends ? 'the XML is cut off here; copy the file again' : `the XML is damaged (${reason}); copy the file again`;
}

export class XmlFile {
  readonly root: XmlElement;
  private readonly lineStarts = [0];

  constructor(text: string) {
    // An attribute or a reference takes as long to parse as an element.
    requireTextWithinLimit('XML elements', text, /<[^/]|[=&]/);
    requireTextWithinLimit('words', text, /\n|[ \t]+/);
    for (let at = 0; (at = text.indexOf('\n', at) + 1) > 0;) this.lineStarts.push(at);
    try {
      this.root = xml().parseXml(text, { includeOffsets: true }).root as XmlElement;
    } catch (error) {
      if (error instanceof RangeError) throw new Failure('this XML is nested deeper than any file of correlators');
      if (error instanceof xml().XmlError) throw new Failure(`line ${error.line}: ${whyMalformed(error, text)}`);
      throw error;
    }
  }

  /** Such as "line 12". */
  placeOf({ start }: XmlElement): string {
    let low = 0;
    let high = this.lineStarts.length;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.lineStarts[middle] <= start) low = middle;
      else high = middle;
    }
    return `line ${low + 1}`;
  }

  /** The text of a child that the format always has. */
  field(parent: XmlElement, name: string): string {
    const text = childOf(parent, name)?.text.trim();
    if (text) return text;
    throw new Failure(`${this.placeOf(parent)}: this <${parent.name}> has no <${name}>; the file is damaged`);
  }
}

export const childrenOf = (parent?: XmlElement): XmlElement[] =>
  parent?.children.filter((child): child is XmlElement => child instanceof xml().XmlElement) ?? [];

export const childOf = (parent: XmlElement | undefined, name: string) =>
  childrenOf(parent).find((child) => child.name === name);

/** The outermost elements of this name, at any depth. */
export const elementsNamed = (parent: XmlElement, name: string): XmlElement[] =>
  childrenOf(parent).flatMap((child) => (child.name === name ? [child] : elementsNamed(child, name)));
