const OPERATORS = ['ne', 'gt', 'gte', 'lt', 'lte', 'in']
const ON_COLUMNS = {
  v1: {
    filters: ['search', 'genre_id', 'album_id'],
    sorters: ['name', 'composer', 'milliseconds', 'price']
  },
  v2: {
    filters: [
      'search',
      'category_id',
      'album_id',
      'composer[contains]',
      'composer[starts_with]',
      ...OPERATORS.flatMap((operator) => [`composer[${operator}]`, `duration_ms[${operator}]`])
    ],
    sorters: ['name', 'composer', 'duration_ms', 'price_cents']
  }
}
const ON_RELATIONS = {
  v1: { filters: [], sorters: [], inclusions: ['album', 'album.artist', 'genre'] },
  v2: {
    filters: ['artist_id', 'playlist_id'],
    sorters: ['album_title'],
    inclusions: ['album', 'album.artist', 'category', 'playlists']
  }
}
/** A statement is prepared only when it comes again, so each shape is sent more than once, with other values. */
const USES_OF_A_SHAPE = 8

/** An endless, seeded series of requests for tracks, each with the status and version that it must get. */
export function changingRequests() {
  let state = 1
  const below = (limit) => (state = (state * 48271) % 0x7fffffff) % limit
  const some = (names, most) => {
    const rest = [...names]
    return Array.from(
      { length: below(Math.min(most, rest.length) + 1) },
      () => rest.splice(below(rest.length), 1)[0]
    )
  }

  function newShape() {
    const version = below(8) === 0 ? 'v1' : 'v2'
    const { filters, sorters } = ON_COLUMNS[version]
    // Joins are slow to plan, so one shape in ten may have them.
    const related =
      below(10) === 0 ? ON_RELATIONS[version] : { filters: [], sorters: [], inclusions: [] }
    return {
      version,
      filters: [...some(filters, 2), ...some(related.filters, 1)].sort(),
      order: [...some([...sorters, ...related.sorters], 3), 'id'].map((name) =>
        below(2) === 0 ? name : `-${name}`
      ),
      included: some(related.inclusions, 2)
    }
  }

  const shapes = new Set()
  let serial = 0
  let served = 0
  let shape

  function next() {
    serial++
    if (serial % 20 === 0) {
      return { path: '/tracks', headers: { 'api-version': `v${serial}` }, status: 400 }
    }
    if (serial % 20 === 10) {
      return { path: `/v2/tracks?order_by=field_${serial}`, headers: {}, status: 400 }
    }

    if (served++ % USES_OF_A_SHAPE === 0) shapes.add(JSON.stringify((shape = newShape())))
    const { version, filters, order, included } = shape
    const query = new URLSearchParams([
      ...filters.map((name) => [name, name.endsWith('_id') ? 1 + below(3) : serial]),
      ['order_by', order.join()],
      ...included.map((name) => ['with', name]),
      ['count', 1 + below(5)]
    ])
    const spellings = [version, version.toUpperCase(), version.slice(1)]
    const prefix = below(4) === 0 ? `/${version}` : ''
    return {
      path: `${prefix}/tracks?${query}`,
      headers: { 'api-version': spellings[below(spellings.length)] },
      status: 200,
      version
    }
  }

  return { next, shapes }
}
