import neostandard, { resolveIgnoresFromGitignore } from 'neostandard'

// Imports point one way: each folder of lib/ may use only those listed for it, and lib/errors.
const LAYERS = {
  errors: [],
  versions: [],
  contracts: ['versions'],
  http: ['versions', 'contracts'],
  sql: ['versions'],
  resources: ['versions', 'contracts', 'http', 'sql'],
  settings: ['versions', 'contracts', 'sql'],
  openapi: ['versions', 'contracts', 'http'],
  lock: ['versions', 'contracts', 'http', 'openapi'],
  verify: ['versions', 'contracts', 'http', 'openapi', 'lock'],
  docs: ['versions', 'http', 'openapi'],
  cli: ['versions', 'contracts', 'http', 'openapi', 'lock', 'verify']
}
const KNOWS_NO_FASTIFY = ['versions', 'contracts', 'sql']
const KNOWS_SQL = ['sql', 'resources']

const layerRules = Object.entries(LAYERS).map(([layer, allowed]) => ({
  files: [`lib/${layer}/**`],
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      {
        patterns: [
          ...Object.keys(LAYERS)
            .filter((other) => other !== layer && other !== 'errors' && !allowed.includes(other))
            .map((other) => ({
              regex: `^(\\.\\./)+${other}/`,
              message: `lib/${layer} must not depend on lib/${other}.`
            })),
          ...(KNOWS_NO_FASTIFY.includes(layer)
            ? [{ regex: '^fastify$', message: `lib/${layer} knows no Fastify.` }]
            : []),
          ...(KNOWS_SQL.includes(layer)
            ? []
            : [
                { regex: '^kysely', allowTypeImports: true, message: 'Kysely is an optional peer.' }
              ])
        ]
      }
    ]
  }
}))

export default [
  ...neostandard({ ts: true, noJsx: true, noStyle: true, ignores: resolveIgnoresFromGitignore() }),
  ...layerRules,
  {
    files: ['index.ts', 'lib/**', 'examples/**/*.ts'],
    rules: { 'no-nested-ternary': 'error' }
  },
  {
    files: ['examples/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '/(lib|types)/', message: 'Examples use the public exports only.' }] }
      ]
    }
  }
]
