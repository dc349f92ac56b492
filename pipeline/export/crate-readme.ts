/** The README of a crate, for a reader who has never used zedtwo. */
import type { BundleContent } from '../../artifacts/bundle-write.js';
import { commandFor } from './commands.js';

export const README = 'README.md';

export interface ReadmeFacts extends Pick<BundleContent, 'zedtwo' | 'project'> {
  title: string;
  /** A result or measurement for the example of `why`. */
  example?: string;
  hasFields: boolean;
}

/** Keeps a user's text from being read as Markdown or HTML. */
const asText = (text: string) => text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>#|&~$]/g, '\\$&');

function pluginSection({ plugins }: BundleContent['project']): string {
  if (plugins.length === 0) return '';
  return `
## Plug-ins

The study uses contractions that are not part of zedtwo:

${plugins.map((name) => `- ${asText(name)}`).join('\n')}

These files are programs. zedtwo runs one only when \`--plugin\` names it, as the commands above do, so read them first.
Any packages that they import must be installed, in the versions that the authors used.
`;
}

export function crateReadme({ title, zedtwo, project, example, hasFields }: ReadmeFacts): string {
  const commands = [
    commandFor('run', project),
    commandFor('report', project),
    ...(example === undefined ? [] : [commandFor('why', project, { more: [example] })]),
  ];
  const channels = hasFields
    ? 'The stored propagators and gauge configurations are here too, so you can also add channels.'
    : 'There are no propagators or gauge configurations here, so a new measurement starts from the input files.';
  return `# ${asText(title)}

This folder has the lattice-QCD correlators and results of a study, and all that is needed to fit them again. It was made by
zedtwo ${zedtwo}. Use that version, which needs Node.js 20.19 or later; \`zedtwo --version\` shows yours.

## Refitting

Work in a copy of this folder, since zedtwo adds to it:

\`\`\`sh
${commands.join('\n')}
\`\`\`

\`run\` prints the results, \`report\` writes their plots and tables as a web page, and \`why\` shows where a number came from.
To try another fit range, bin size, selection or model, edit the \`results\` of a study file and run it again.

${channels}
No gauge files or imported files are included. Work that needs one is refused, with the name and digest of the file.
${pluginSection(project)}
## Files

The project's own files are these. Each \`.lock\` lists the input files of its study by digest.

${[...project.files.keys()].map((name) => `- ${asText(name)}`).join('\n')}

| file | holds |
| --- | --- |
| \`results.json\` | every result, with its error |
| \`artifacts/\` | the measurements and results, as HDF5 |
| \`provenance.json\` | the record of every stage |
| \`ro-crate-metadata.json\` | the same as an RO-Crate 1.1, with the licence |
| \`.zedtwo/\` | the store that zedtwo works from. It is a hidden folder: take care to copy it too |
`;
}
