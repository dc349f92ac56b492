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

export default [
  { ignores: ['dist/', '**/.zedtwo/'] },
  js.configs.recommended,
  ...typescript.configs.strict.map((config) => ({ ...config, files: ['**/*.ts'] })),
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', 'prefer-const': 'error', 'max-lines': ['error', 400] },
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
