import t from 'tap'
import { Validator } from '@seriousme/openapi-schema-validator'
import { Type } from '@sinclair/typebox'
import { filtersFor } from '../../../lib/resources/index.js'
import { changesBetween } from '../../lock/apps.js'
import { createOutputs, post, servePosts } from './support.js'

const filter = filtersFor(post)
const filters = {
  score: filter.operators('score', Type.Integer(), { only: ['nin'], default: 1 }),
  ids: filter.list('id', Type.Integer()),
  discussed: filter.has('comments')
}

async function appWith(t, definition) {
  const outputs = createOutputs()
  const own = typeof definition === 'function' ? definition(outputs.Post) : definition
  const versions = { v1: { filters }, v2: { filters, ...own }, v3: { filters } }
  return (await servePosts(t, outputs, { database: () => {} }, versions)).app
}

function parametersOf(document, path) {
  const [, { get }] = Object.entries(document.paths).find(([url]) => url.endsWith(path))
  return Object.fromEntries((get.parameters ?? []).map((parameter) => [parameter.name, parameter]))
}

t.test("each option shows in its own version's document", async (t) => {
  const app = await appWith(t, { paging: 'cursor', fields: true, any: true })
  const document = app.laniakea.openapi('v2')
  t.match(await new Validator().validate(document), { valid: true })

  const filterNames = ['score', 'score[nin]', 'ids', 'discussed']
  const parameters = parametersOf(document, '/posts')
  t.strictSame(Object.keys(parameters), [...filterNames, 'fields', 'count', 'cursor', 'any'])
  t.strictSame(Object.keys(parametersOf(document, '/posts/{id}')), ['id', 'fields'])
  t.match(parameters.fields, { explode: false, description: /left out, even .* required/ })
  t.match(parameters.any, { style: 'deepObject', explode: true, schema: { maxProperties: 20 } })
  t.strictSame(Object.keys(parameters.any.schema.properties), filterNames)
  t.strictSame(document.components.schemas.PostsPage.properties.meta.required, [
    'per_page',
    'next_cursor',
    'prev_cursor'
  ])

  const older = parametersOf(app.laniakea.openapi('v1'), '/posts')
  t.strictSame(Object.keys(older), [...filterNames, 'page', 'count', 'cursor'])
})

t.test('the lock holds each option', async (t) => {
  const itemEnvelope = (Post) => ({
    itemEnvelope: { schema: Type.Object({ post: Post }), map: (post) => ({ post }) }
  })
  const listEnvelope = (Post) => ({
    listEnvelope: { schema: Type.Object({ posts: Type.Array(Post) }), map: (posts) => ({ posts }) }
  })
  const bare = (extra) => (Post) => ({
    envelope: { schema: Type.Array(Post), map: (page) => page.data, ...extra }
  })
  const headers = { 'x-total-count': { schema: Type.Integer(), map: (page) => page.meta.total } }
  const breaks = {
    'an envelope loses a header': [bare({ headers }), bare({})],
    'an envelope changes its status': [bare({}), bare({ status: { 200: 206 } })],
    'the offset is renamed': [
      { paging: 'offset' },
      { paging: 'offset', parameters: { offset: 'skip' } }
    ],
    'offsets end': [{ paging: 'offset' }, {}],
    'page numbers end': [{}, { paging: 'cursor' }],
    'cursors lose their way back': [{ paging: 'cursor' }, {}],
    'fields ends': [{ fields: true }, {}],
    'fields is renamed': [{ fields: true }, { fields: true, parameters: { fields: 'select' } }],
    'fields has a lower limit': [{ fields: true }, { fields: true, limits: { fields: 5 } }],
    'any ends': [{ any: true }, {}],
    'any has a lower limit': [{ any: true }, { any: true, limits: { anyFilters: 1 } }],
    'nin ends': [{}, { filters: { ...filters, score: filter.exact('score', Type.Integer()) } }],
    'an item loses its envelope': [itemEnvelope, {}],
    'a list gets an envelope': [{}, listEnvelope]
  }
  for (const [change, [before, after]] of Object.entries(breaks)) {
    const changes = changesBetween(await appWith(t, before), await appWith(t, after))
    t.match(changes.join('\n'), /^breaking/m, change)
  }
})

t.test('turning on fields and any breaks nothing', async (t) => {
  const changes = changesBetween(
    await appWith(t, {}),
    await appWith(t, { fields: true, any: true })
  )
  t.ok(changes.length > 0)
  t.notMatch(changes.join('\n'), /^(breaking|warning)/m)
})
