/** HTML and SVG from templates in which everything is text unless it is `Markup` already. */
import { spansOf } from './typeset.js';

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | Content[];

/** Control characters and lone surrogates have no place in XML, even escaped. */
const escape = (text: string) =>
  text
    .replace(/[^\P{Cc}\n\t]|[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function spell(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(spell).join('');
  return content === false || content === undefined ? '' : escape(String(content));
}

/** A value that goes in an attribute needs double quotes around it. */
export const markup = (parts: TemplateStringsArray, ...values: Content[]) =>
  new Markup(parts.reduce((text, part, k) => text + spell(values[k - 1]) + part));

/** A label, a unit or a heading in HTML. */
export const withScripts = (label: string): Content =>
  spansOf(label).map(({ text, script }) => (script ? markup`<${script}>${text}</${script}>` : text));
