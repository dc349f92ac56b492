import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The import rule of the architecture: what each folder may not reach. */
const forbidden = {
  schemas: ['stages', 'artifacts', 'pipeline', 'test'],
  stages: ['artifacts', 'pipeline', 'test'],
  artifacts: ['stages', 'pipeline', 'test'],
  pipeline: ['test'],
};

/** `**` and `Math.pow` round differently under different versions of Node.js. A constant such as `2 ** 20` is exact. */
const portablePowers = {
  create(context) {
    const message = 'This differs between versions of Node.js, and digests with it; use stages/support/powers.ts.';
    const isWhole = (node) => Number.isInteger((node.operator === '-' ? (node.argument ?? node) : node).value);
    const report = (node) => context.report({ node, message });
    return {
      'BinaryExpression[operator="**"]': (node) => (node.left.value === 2 && isWhole(node.right)) || report(node),
      'AssignmentExpression[operator="**="], MemberExpression[object.name="Math"][property.name="pow"]': report,
      'VariableDeclarator[init.name="Math"] Property[key.name="pow"]': report,
    };
  },
};

export default [
  { ignores: ['dist/', '**/.zedtwo/'] },
  js.configs.recommended,
  ...typescript.configs.strict.map((config) => ({ ...config, files: ['**/*.ts'] })),
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', 'prefer-const': 'error', 'max-lines': ['error', 400] },
  },
  {
    // All that goes into a recipe or an artifact.
    files: ['schemas/**', 'stages/**', 'artifacts/**', 'pipeline/{study,plan,kinds}/**'],
    ignores: ['stages/results/**', 'stages/support/{statistics,analysis}/**'],
    plugins: { digests: { rules: { 'portable-powers': portablePowers } } },
    rules: { 'digests/portable-powers': 'error' },
  },
  ...Object.entries(forbidden).map(([folder, others]) => {
    const regex = `^(\\.\\./)+(${others.join('|')})/`;
    const message = `${folder}/ may not import from ${others.join(', ')}.`;
    const selector = `ImportExpression[source.value=/${regex.replaceAll('/', '\\x2f')}/]`;
    return {
      files: [`${folder}/**`],
      rules: {
        'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
        'no-restricted-syntax': ['error', { selector, message }],
      },
    };
  }),
];
