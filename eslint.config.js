import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const SOURCE = [
  '{shared-kernel,renderer,node-platform,electron,signaling-server,relay-server,scripts,fuzz}/**/*.{ts,tsx}',
];
const TESTS = ['**/*.test.{ts,tsx}', '**/testing/**'];
const PLATFORM_GLOBALS = [
  ...['window', 'document', 'navigator', 'location', 'localStorage', 'sessionStorage', 'indexedDB', 'Worker'],
  ...['fetch', 'WebSocket', 'RTCPeerConnection', 'XMLHttpRequest', 'process', 'Buffer'],
];
const THROUGH_A_PORT = PLATFORM_GLOBALS.map((name) => ({ name, message: 'Reach the platform through a port.' }));

const USE_TIMERS =
  'In the domains all time comes from `timers`, so that a peer can be stopped and run in virtual time.';
const TIME_GLOBALS = ['setTimeout', 'setInterval', 'setImmediate', 'requestAnimationFrame', 'performance'];
/** RxJS functions that use the system's clock unless their last argument is a scheduler. */
const TIMED = [
  ...['timer', 'interval', 'delay', 'auditTime', 'debounceTime', 'sampleTime', 'bufferTime', 'windowTime'],
  ...['throttleTime', 'timeout', 'timeInterval', 'timestamp'],
];
/** The scheduler is recognised by its name, as an argument or in an object of options. */
const SCHEDULER = '/^(timers|scheduler)$/';
const GIVES_SCHEDULER = [
  `> Identifier.arguments[name=${SCHEDULER}]`,
  `> MemberExpression.arguments[property.name=${SCHEDULER}]`,
  '> ObjectExpression.arguments:has(> Property[key.name="scheduler"])',
];
const SYSTEM_TIME = [
  'MemberExpression[object.name="Date"][property.name="now"]',
  'MemberExpression[object.name="AbortSignal"][property.name="timeout"]',
  'NewExpression[callee.name="Date"][arguments.length=0]',
  `CallExpression[callee.name=/^(${TIMED.join('|')})$/]${GIVES_SCHEDULER.map((one) => `:not(:has(${one}))`).join('')}`,
  // Given a number, `retry` and `repeat` wait on the default scheduler. Give them a function that returns a `timer`.
  'CallExpression[callee.name=/^(retry|repeat)$/] > ObjectExpression > Property[key.name="delay"][value.type!=/Function/]',
  'ImportSpecifier[imported.name=/^(async|asap|animationFrame)Scheduler$/]',
];

export default defineConfig(
  globalIgnores(['dist', 'release', 'test-results', 'playwright-report', 'fixtures/v1']),
  js.configs.recommended,
  typescript.configs.recommended,
  {
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    rules: {
      eqeqeq: ['error', 'smart'],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  { files: ['**/*.{js,cjs}'], languageOptions: { globals: globals.node } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  // Playwright reads a fixture's dependencies from its destructuring pattern, even when that is empty.
  { files: ['e2e/**'], rules: { 'no-empty-pattern': ['error', { allowObjectPatternsAsParameters: true }] } },
  {
    files: SOURCE,
    ignores: TESTS,
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      // `async` without `await` is how an adapter turns a throw into the rejection that its port promises.
      '@typescript-eslint/require-await': 'off',
    },
  },
  { files: ['renderer/**/*.{ts,tsx}'], extends: [reactHooks.configs.flat.recommended] },
  {
    files: ['shared-kernel/**', 'renderer/domains/**'].map((folder) => `${folder}/*.ts`),
    ignores: TESTS,
    rules: { 'no-restricted-globals': ['error', ...THROUGH_A_PORT] },
  },
  {
    files: ['renderer/domains/**/*.ts'],
    ignores: TESTS,
    rules: {
      'no-restricted-globals': [
        'error',
        ...THROUGH_A_PORT,
        ...TIME_GLOBALS.map((name) => ({ name, message: USE_TIMERS })),
      ],
      'no-restricted-syntax': ['error', ...SYSTEM_TIME.map((selector) => ({ selector, message: USE_TIMERS }))],
    },
  },
);
