// A page of Chinook tracks from the store, beside hand-written SQL and the peers, all on the same tables.
import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { createDatabase, ENGINES } from '../harness/databases.js'
import { preparePeers } from '../harness/peers.js'
import { inBench } from '../harness/process.js'
import { throughput } from '../harness/throughput.js'

const HAND_WRITTEN = ['one-statement', 'two-statements']
const cents = (dollars) => Math.round(dollars * 100)

const PEERS = {
  'nestjs-paginate': {
    module: 'peers/dist/nest.js',
    path: (isJoined) =>
      `/tracks${isJoined ? '/with-album' : ''}?filter.genreId=1&sortBy=name:ASC&sortBy=id:ASC&page=2&limit=25`,
    read: ({ json }) => ({
      total: json.meta.totalItems,
      rows: json.data.map(({ id, name, composer, milliseconds, unitPrice, album }) => ({
        id,
        name,
        composer,
        duration_ms: milliseconds,
        price_cents: cents(unitPrice),
        ...(album && { album })
      }))
    })
  },
  platformatic: {
    module: 'peers/platformatic.js',
    path: () =>
      '/track/?where.genreId.eq=1&orderby.name=asc&orderby.trackId=asc&offset=25&limit=25&totalCount=true&fields=trackId,name,composer,milliseconds,unitPrice',
    read: ({ json, headers }) => ({
      total: Number(headers['x-total-count']),
      rows: json.map(({ trackId, name, composer, milliseconds, unitPrice }) => ({
        id: trackId,
        name,
        composer,
        duration_ms: milliseconds,
        price_cents: cents(unitPrice)
      }))
    })
  }
}

async function loadChinook(engine) {
  const data = process.env.STORE_DATA || inBench('../../shared/chinook/chinook.json')
  if (!existsSync(data)) {
    throw new Error(
      `There is no Chinook data at ${data}. Set STORE_DATA to that JSON file, in the form of examples/store/sample.json.`
    )
  }
  const databaseUrl = await createDatabase(engine)
  const { setUpDatabase } = await import('../dist/store/setup.js')
  await setUpDatabase({ databaseUrl, data })
  return databaseUrl
}

function list(engine, isJoined, atLeast, peerTargets = {}) {
  const request = {
    path: `/v2/tracks?category_id=1&order_by=name&page=2&count=25${isJoined ? '&with=album.artist' : ''}`
  }
  return {
    name: `${engine}-${isJoined ? 'joined' : 'flat'}`,
    title: `page 2 of 25 tracks of a genre, by name, with the total${isJoined ? ', album and artist' : ''}, on ${ENGINES[engine].label}`,
    measure: throughput,
    async contenders({ without }) {
      const url = await loadChinook(engine)
      const peers = Object.keys(peerTargets).filter((name) => !without.includes(name))
      if (peers.length > 0) preparePeers()
      return [
        {
          name: 'laniakea',
          module: 'contenders/store.js',
          options: { url },
          request,
          check: ({ json }) => assert.equal(json.data.length, 25)
        },
        ...HAND_WRITTEN.map((name) => ({
          name,
          module: 'contenders/tracks-plain.js',
          options: { url, isOneStatement: name === 'one-statement' },
          request
        })),
        ...peers.map((name) => {
          const { module, path, read } = PEERS[name]
          const check = (reply, { json }) =>
            assert.deepEqual(read(reply), { total: json.meta.total, rows: json.data })
          return { name, module, options: { url }, request: { path: path(isJoined) }, check }
        })
      ]
    },
    targets: [
      { beside: HAND_WRITTEN, atLeast },
      ...Object.entries(peerTargets).map(([name, atLeast]) => ({ beside: [name], atLeast }))
    ]
  }
}

const fields = {
  name: 'fields',
  title:
    'a page of 25 tracks with three of their five fields, beside the whole page, on PostgreSQL',
  measure: throughput,
  async contenders() {
    const store = { module: 'contenders/store.js', options: { url: await loadChinook('postgres') } }
    const path = '/v3/tracks?category_id=1&order_by=name&count=25'
    const chosenOf = ({ id, name, price_cents: price }) => ({ id, name, price_cents: price })
    return [
      { ...store, name: 'with-fields', request: { path: `${path}&fields=id,name,price_cents` } },
      {
        ...store,
        name: 'whole',
        request: { path },
        check: (whole, chosen) => assert.deepEqual(chosen.json.data, whole.json.data.map(chosenOf))
      }
    ]
  },
  targets: [{ beside: ['whole'], atLeast: 1 }]
}

export const lists = [
  list('postgres', false, 0.95, { 'nestjs-paginate': 2.2, platformatic: 1.5 }),
  list('postgres', true, 0.95, { 'nestjs-paginate': 3.5 }),
  list('sqlite', false, 0.85),
  list('sqlite', true, 0.85),
  fields
]
