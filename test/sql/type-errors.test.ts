import { fileURLToPath } from 'node:url'
import t from 'tap'
import ts from 'typescript'

const PRELUDE = `
import type { Generated, Kysely } from 'kysely'
import { defineRepositories } from '../../lib/sql/repository.js'
import type { Row } from '../../types/repositories.js'
interface Database {
  post: { id: Generated<number>; title: string }
  like: { post_id: number; user_id: number; stars: number }
  tag: { id: number }
  post_tag: { post_id: number; tag_id: number }
}
declare const db: Kysely<Database>
const define = defineRepositories<Database>()
const likes = { hasMany: 'like', foreignKey: 'post_id' } as const
const tags = { manyToMany: 'tag', through: 'post_tag', foreignKey: 'post_id', otherKey: 'tag_id' } as const
const repositories = define({ post: { key: 'id', relations: { likes, tags } }, tag: { key: 'id' } })
const posts = repositories.post.using(db)
`

/** Each holds one wrong name, which starts with `oops`. */
const MISTAKES = [
  "posts.list({ with: ['tags', 'oops'] })",
  "posts.find(1, { with: ['tags.oops'] })",
  "posts.list({ orderBy: ['-oops'] })",
  "posts.create({ title: 'a', oops: 1 })",
  "posts.createMany([{ title: 'a', oops: 1 }])",
  'posts.update(1, { oops: 1 })',
  'posts.updateMany({ oops: 1 }, { where: (query) => query })',
  "posts.upsert({ title: 'a' }, { on: ['oops'] })",
  "posts.attach(1, 'oops', [])",
  "type Loaded = Row<typeof repositories.post, 'oops'>",
  "define({ post: { key: 'oops' } })",
  "define({ like: { key: ['post_id', 'oops'] } })",
  "define({ post: { key: 'id', columns: ['oops'] } })",
  "define({ post: { key: 'id', types: { oops: 'json' } } })",
  "define({ post: { key: 'id', relations: { likes: { hasMany: 'oops', foreignKey: 'post_id' } } } })",
  "define({ post: { key: 'id', relations: { likes: { hasMany: 'like', foreignKey: 'oops' } } } })",
  "define({ post: { key: 'id', relations: { likes: { ...likes, orderBy: ['oops'] } } } })",
  "define({ post: { key: 'id', relations: { tags: { ...tags, otherKey: 'oops' } } } })",
  "define({ post: { key: 'id', relations: { likes }, computed: { liked: { exists: 'oops' } } } })",
  "define({ post: { key: 'id', relations: { likes }, computed: { all: { sum: 'likes.oops' } } } })"
]

function compile(text) {
  const path = fileURLToPath(new URL('mistakes.ts', import.meta.url))
  const options = {
    strict: true,
    types: [],
    lib: ['lib.es2023.d.ts'],
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext
  }
  const host = ts.createCompilerHost(options)
  const { readFile } = host
  host.readFile = (name) => (name === path ? text : readFile(name))
  const program = ts.createProgram([path], options, host)
  const source = program.getSourceFile(path)
  return program.getSemanticDiagnostics(source).map(({ start, messageText }) => ({
    line: source.getLineAndCharacterOfPosition(start).line,
    message: ts.flattenDiagnosticMessageText(messageText, '\n')
  }))
}

t.test('a wrong name gives one short compile error that names it', async (t) => {
  const errors = compile(PRELUDE + MISTAKES.join('\n'))
  const firstLine = PRELUDE.split('\n').length - 1
  t.equal(errors.length, MISTAKES.length)
  for (const [index, mistake] of MISTAKES.entries()) {
    const { message } = errors.find(({ line }) => line === firstLine + index)
    t.ok(message.includes('oops') && message.length < 500, mistake, { message })
  }
})
