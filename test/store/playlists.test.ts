import t from 'tap'
import { eachDatabase } from '../support/databases.js'
import { createStore } from '../support/store.js'

eachDatabase(t, async (t, { url, db }) => {
  const app = await createStore(t, url)
  const post = (payload, version = 'v2') =>
    app.inject({ method: 'POST', url: `/${version}/playlists`, payload })
  const put = (id, trackIds) =>
    app.inject({
      method: 'PUT',
      url: `/v2/playlists/${id}/tracks`,
      payload: { track_ids: trackIds }
    })
  const tracksOf = async (id) =>
    (await app.inject(`/v2/tracks?playlist_id=${id}`)).json().data.map((track) => track.id)
  const countPlaylists = async () => (await db.selectFrom('playlist').selectAll().execute()).length

  await t.test('a new playlist follows those of the data, with or without tracks', async (t) => {
    const created = await post({ name: 'Café 😀', track_ids: [3, 1, 3] })
    t.strictSame([created.statusCode, created.json()], [201, { id: 3, name: 'Café 😀' }])
    t.strictSame(await tracksOf(3), [1, 3])
    t.strictSame((await post({ name: 'Empty' }, 'v3')).json(), { id: 4, name: 'Empty' })
    t.equal((await post({ name: 'Old' }, 'v1')).statusCode, 404)
  })

  await t.test('its tracks can be set, again and again', async (t) => {
    for (const trackIds of [[2, 3], [2, 3], []]) {
      const reply = await put(3, trackIds)
      t.strictSame([reply.statusCode, reply.body, await tracksOf(3)], [204, '', trackIds])
    }
    t.equal((await put(99, [1])).statusCode, 404)
  })

  await t.test('an unknown track is a 422, and nothing is written', async (t) => {
    const before = [await countPlaylists(), await tracksOf(1)]
    for (const unknown of [99, 2 ** 40]) {
      const expected = { statusCode: 422, code: 'LNK_BROKEN_CONSTRAINT' }
      t.match((await post({ name: 'Broken', track_ids: [1, unknown] })).json(), expected)
      t.match((await put(1, [2, unknown])).json(), expected)
    }
    t.strictSame([await countPlaylists(), await tracksOf(1)], before)
  })

  await t.test('of several requests at once, one sets all the tracks', async (t) => {
    const lists = [[1, 2], [2, 3], [4], [5, 6, 7]]
    const replies = await Promise.all(lists.map((trackIds) => put(2, trackIds)))
    t.strictSame(
      replies.map((reply) => reply.statusCode),
      [204, 204, 204, 204]
    )
    t.ok(lists.map(String).includes(String(await tracksOf(2))))
  })
})
