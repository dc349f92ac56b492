const WIDTH = 110;

/** As many items on each line as fit. */
export function wrap(items: string[], indent: string): string[] {
  const lines: string[] = [];
  for (const item of items) {
    if (lines.length > 0 && lines[lines.length - 1].length + item.length < WIDTH)
      lines[lines.length - 1] += `; ${item}`;
    else lines.push(indent + item);
  }
  return lines;
}
