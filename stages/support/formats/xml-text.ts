/** Writes the plain XML of LIME records and of Hadrons' input: elements and text, and nothing else. */

/** A list stands for several elements of one name. */
export interface Elements {
  [name: string]: string | number | Elements | readonly (string | number | Elements)[];
}

const escapeText = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

function contentOf(value: string | number | Elements): string {
  if (typeof value !== 'object') return escapeText(String(value));
  const children = Object.entries(value).flatMap(([name, all]) =>
    [all].flat().map((one) => `<${name}>${contentOf(one)}</${name}>`),
  );
  return children.join('');
}

export const xmlDocument = (root: string, elements: Elements, attributes = '') =>
  `<?xml version="1.0" encoding="UTF-8"?><${root}${attributes}>${contentOf(elements)}</${root}>`;
