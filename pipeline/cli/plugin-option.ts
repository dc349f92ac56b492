/** `--plugin`, and the kinds that a command works with. No variable stands for it: code runs only where it is named. */

export const pluginOption = {
  plugin: {
    type: 'string',
    array: true,
    nargs: 1,
    describe: 'A module with contractions of your own; see docs/library.md. Repeat it for more',
  },
} as const;

export async function kindsFor({ plugin }: { plugin?: string[] }) {
  return (await import('../kinds/index.js')).loadKinds(plugin);
}

export const withKinds = async <Options extends { plugin?: string[] }>(options: Options) => ({
  ...options,
  kinds: await kindsFor(options),
});
