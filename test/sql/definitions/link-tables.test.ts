import t from 'tap'
import { defineRepositories } from '../../../lib/resources/index.js'

const likes = { hasMany: 'like', foreignKey: 'post_id' }

function define(post, like = {}) {
  return () =>
    defineRepositories()({
      post: { key: 'id', relations: { likes }, ...post },
      like: { key: ['post_id', 'user_id'], ...like }
    })
}

t.test('a mistake in a composite key says how to mend it', async (t) => {
  t.throws(define({}, { key: [] }), /name of its key column/)
  t.throws(define({}, { key: ['a', 'a'] }), /names a column twice/)
  t.throws(define({}, { keyType: 'uuid' }), /one type for each column of the key: post_id, user_id/)
  t.throws(define({}, { keyType: ['uuid', 'float'] }), /keyType of like must be one of/)
})

t.test('a relation cannot refer to a composite key', async (t) => {
  const belongsTo = { belongsTo: 'like', foreignKey: 'like_id' }
  const manyToMany = { manyToMany: 'like', through: 'x', foreignKey: 'a', otherKey: 'b' }
  t.throws(
    define({ relations: { like: belongsTo } }),
    /composite key of like. Name one unique column/
  )
  t.throws(define({ relations: { like: manyToMany } }), /Reach it with hasMany or hasOne/)
  t.throws(
    define({}, { relations: { posts: { hasMany: 'post', foreignKey: 'a' } } }),
    /in references/
  )
  t.doesNotThrow(define({ relations: { like: { ...belongsTo, references: 'code' } } }))
})

t.test('a mistake in types says how to mend it', async (t) => {
  t.throws(define({ types: { due: 'datetime' } }), /type of post.due must be one of json, boolean/)
  t.throws(define({ types: { likes: 'json' } }), /likes, which is a relation/)
})

t.test('a mistake in a computed field says how to mend it', async (t) => {
  const computed = (field, options = {}) => define({ computed: { x: field }, ...options })
  t.throws(computed({}), /exactly one of exists, sum, min, max, avg/)
  t.throws(computed({ total: 'likes.stars' }), /has no option "total"/)
  t.throws(computed({ exists: 'lykes' }), /no relation "lykes". Its relations are: likes/)
  t.throws(computed({ sum: 'likes' }), /a relation and one of its columns/)
  t.throws(computed({ exists: 'likes' }, { types: { x: 'date' } }), /is a boolean/)
  t.throws(computed({ exists: 'likes' }, { columns: ['x'] }), /that no column or relation has/)
  t.throws(define({ computed: { likes: { exists: 'likes' } } }), /that no column or relation has/)
})

t.test("a relation's scope must be a function", async (t) => {
  t.throws(define({ relations: { likes: { ...likes, scope: true } } }), /function of the query/)
})
