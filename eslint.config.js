import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noCircles, oneWay } from './lint/layers.js';
import { portablePowers } from './lint/portable-powers.js';

export default [
  { ignores: ['dist/', '**/.zedtwo/'] },
  js.configs.recommended,
  ...typescript.configs.strict.map((config) => ({ ...config, files: ['**/*.ts'] })),
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      'prefer-const': 'error',
      'max-lines': ['error', 400],
      'no-restricted-syntax': [
        'error',
        {
          selector: "VariableDeclarator[id.type='ArrayPattern'] > ArrayExpression.init:not(:has(> SpreadElement))",
          message: 'Declare each variable in a statement of its own.',
        },
      ],
    },
  },
  {
    // All that goes into a recipe or an artifact.
    files: ['schemas/**', 'stages/**', 'artifacts/**', 'pipeline/{study,plan,kinds}/**'],
    plugins: { digests: { rules: { 'portable-powers': portablePowers } } },
    rules: { 'digests/portable-powers': 'error' },
  },
  {
    files: ['{schemas,stages,artifacts,pipeline}/**/*.ts'],
    plugins: { layers: { rules: { 'one-way': oneWay, 'no-circles': noCircles } } },
    rules: { 'layers/one-way': 'error', 'layers/no-circles': 'error' },
  },
];
