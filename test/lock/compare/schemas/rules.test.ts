import t from 'tap'
import Ajv from 'ajv/dist/2020.js'
import fc from 'fast-check'
import {
  carrying,
  compare,
  integer,
  lines,
  list,
  number,
  object,
  ref,
  text,
  worst
} from '../../documents.js'

const [B, W, C] = ['breaking', 'warning', 'compatible']
const card = object({ kind: { const: 'card' }, number: text }, ['kind', 'number'])
const cash = object({ kind: { const: 'cash' }, till: integer }, ['kind'])
const tuple = (...prefixItems) => ({
  type: 'array',
  prefixItems,
  items: false,
  minItems: prefixItems.length,
  maxItems: prefixItems.length
})
const between = (side, before, after) => compare(carrying(side, before), carrying(side, after))

// Each change with its verdict in a request and in a reply, and then those of the change back.
const CHANGES = [
  [
    'existence',
    'an optional field is added',
    object({ a: text }),
    object({ a: text, b: text }),
    C,
    C,
    B,
    B
  ],
  [
    'existence',
    'a field named like a keyword is added',
    object({}),
    object({ description: text, constructor: text }),
    C,
    C,
    B,
    B
  ],
  ['required', 'a required field is added', object({}), object({ b: text }, ['b']), B, C, B, B],
  [
    'existence',
    'a required field with a default is added',
    object({}),
    object({ b: { ...text, default: '' } }, ['b']),
    C,
    C,
    B,
    B
  ],
  [
    'required',
    'a field becomes required',
    object({ a: text }),
    object({ a: text }, ['a']),
    B,
    C,
    C,
    B
  ],
  [
    'existence',
    'a field is added where extras are refused',
    object({}, [], { additionalProperties: false }),
    object({ a: text }, [], { additionalProperties: false }),
    C,
    C,
    B,
    B
  ],
  [
    'existence',
    'extras are refused',
    object({}),
    object({}, [], { additionalProperties: false }),
    B,
    'same',
    C,
    'same'
  ],
  [
    'existence',
    'extras are kept',
    object({}),
    object({}, [], { additionalProperties: true }),
    C,
    C,
    B,
    B
  ],
  [
    'existence',
    'extras get a type',
    object({}),
    object({}, [], { additionalProperties: text }),
    W,
    C,
    B,
    B
  ],
  [
    'existence',
    'a kept extra is declared',
    object({}, [], { additionalProperties: true }),
    object({ a: text }, [], { additionalProperties: true }),
    C,
    C,
    W,
    B
  ],
  [
    'type',
    'a field escapes the type of its record',
    { additionalProperties: text },
    object({ a: integer }, [], { additionalProperties: text }),
    B,
    B,
    B,
    B
  ],
  [
    'type',
    'the values of a record widen',
    { additionalProperties: integer },
    { additionalProperties: number },
    C,
    B,
    B,
    C
  ],
  [
    'existence',
    'fields by pattern are added',
    object({}),
    { patternProperties: { '^x': text } },
    C,
    C,
    B,
    B
  ],
  [
    'type',
    'fields by pattern widen',
    { patternProperties: { '^x': integer } },
    { patternProperties: { '^x': number } },
    C,
    B,
    B,
    C
  ],
  [
    'pattern',
    'the pattern of keys changes',
    { patternProperties: { '^x': text } },
    { patternProperties: { '^y': text } },
    W,
    W,
    W,
    W
  ],
  ['type', 'the type changes', text, integer, B, B, B, B],
  ['type', 'an item becomes a list', text, list(text), B, B, B, B],
  ['type', 'an integer becomes a number', integer, number, C, B, B, C],
  ['type', 'a type is added', text, { type: ['string', 'boolean'] }, C, B, B, C],
  ['type', 'an object becomes anything', object({ a: text }), {}, C, B, B, W],
  ['type', 'the items of a list widen', list(integer), list(number), C, B, B, C],
  ['type', 'an item of a tuple widens', tuple(text, integer), tuple(text, number), C, B, B, C],
  ['type', 'a field is forbidden', object({ a: text }), object({ a: { not: {} } }), B, C, C, B],
  ['bounds', 'a tuple grows', tuple(text), tuple(text, text), B, B, B, B],
  ['nullable', 'null is allowed by type', text, { type: ['string', 'null'] }, C, B, B, C],
  ['nullable', 'null is allowed by a union', card, { anyOf: [card, { type: 'null' }] }, C, B, B, C],
  ['format', 'a format is added', text, { ...text, format: 'email' }, B, C, C, B],
  [
    'format',
    'the format changes',
    { ...text, format: 'date' },
    { ...text, format: 'date-time' },
    B,
    B,
    B,
    B
  ],
  [
    'format',
    'the format widens',
    { ...integer, format: 'int32' },
    { ...integer, format: 'int64' },
    C,
    B,
    B,
    C
  ],
  ...[
    [number, 'minimum'],
    [number, 'exclusiveMinimum'],
    [text, 'minLength'],
    [list(text), 'minItems'],
    [object({}), 'minProperties']
  ].flatMap(([base, keyword]) => [
    ['bounds', `${keyword} is added`, base, { ...base, [keyword]: 1 }, B, C, C, B],
    [
      'bounds',
      `${keyword} is raised`,
      { ...base, [keyword]: 1 },
      { ...base, [keyword]: 2 },
      B,
      C,
      C,
      B
    ]
  ]),
  ...[
    [number, 'maximum'],
    [number, 'exclusiveMaximum'],
    [text, 'maxLength'],
    [list(text), 'maxItems'],
    [object({}), 'maxProperties']
  ].flatMap(([base, keyword]) => [
    ['bounds', `${keyword} is added`, base, { ...base, [keyword]: 9 }, B, C, C, B],
    [
      'bounds',
      `${keyword} is raised`,
      { ...base, [keyword]: 1 },
      { ...base, [keyword]: 2 },
      C,
      B,
      B,
      C
    ]
  ]),
  [
    'bounds',
    'a bound becomes exclusive',
    { ...number, maximum: 5 },
    { ...number, exclusiveMaximum: 5 },
    B,
    C,
    C,
    B
  ],
  [
    'bounds',
    'the step doubles',
    { ...number, multipleOf: 2 },
    { ...number, multipleOf: 4 },
    B,
    C,
    C,
    B
  ],
  [
    'bounds',
    'the step changes',
    { ...number, multipleOf: 2 },
    { ...number, multipleOf: 3 },
    B,
    B,
    B,
    B
  ],
  ['bounds', 'items must be unique', list(text), list(text, { uniqueItems: true }), B, C, C, B],
  ['pattern', 'a pattern is added', text, { ...text, pattern: '^a' }, B, C, C, B],
  [
    'pattern',
    'the pattern changes',
    { ...text, pattern: '^a' },
    { ...text, pattern: '^b' },
    W,
    W,
    W,
    W
  ],
  [
    'enum',
    'an enum value is added',
    { ...text, enum: ['a'] },
    { ...text, enum: ['a', 'b'] },
    C,
    W,
    B,
    C
  ],
  [
    'enum',
    'a literal joins a union',
    { anyOf: [{ const: 1 }, { type: 'null' }] },
    { anyOf: [{ const: 1 }, { const: 2 }, { type: 'null' }] },
    C,
    W,
    B,
    C
  ],
  ['enum', 'an enum opens', { enum: ['a', 'b'] }, text, C, B, B, C],
  [
    'enum',
    'an enum becomes bounds that miss a value',
    { enum: ['a', 'long'] },
    { ...text, maxLength: 2 },
    B,
    B,
    B,
    B
  ],
  [
    'enum',
    'an enum becomes a format',
    { enum: ['a@b.c'] },
    { ...text, format: 'email' },
    W,
    B,
    B,
    W
  ],
  [
    'default',
    'the default changes',
    object({ a: { ...integer, default: 1 } }),
    object({ a: { ...integer, default: 2 } }),
    B,
    W,
    B,
    W
  ],
  [
    'default',
    'a default is added',
    object({ a: integer }),
    object({ a: { ...integer, default: 0 } }),
    W,
    C,
    B,
    W
  ],
  ['union', 'a tagged branch is added', card, { anyOf: [cash, card] }, C, B, B, C],
  [
    'union',
    'a tagged branch is added to oneOf',
    { oneOf: [card] },
    { oneOf: [cash, card] },
    C,
    B,
    B,
    C
  ],
  [
    'union',
    'an untagged branch is added',
    object({ a: text }, ['a']),
    { anyOf: [object({ b: text }, ['b']), object({ a: text }, ['a'])] },
    C,
    B,
    B,
    C
  ],
  [
    'union',
    'a branch of text is added',
    { ...text, format: 'uuid' },
    {
      anyOf: [
        { ...text, format: 'email' },
        { ...text, format: 'uuid' }
      ]
    },
    C,
    B,
    B,
    C
  ],
  [
    'union',
    'a branch that overlaps is added to oneOf',
    { oneOf: [integer] },
    { oneOf: [integer, { ...number, minimum: 0 }] },
    W,
    B,
    B,
    C
  ],
  [
    'other',
    '"not" changes',
    { ...text, not: { const: 'a' } },
    { ...text, not: { const: 'b' } },
    W,
    W,
    W,
    W
  ],
  [
    'other',
    'a condition is added',
    object({ a: text }),
    object({ a: text }, [], { dependentRequired: { a: ['b'] } }),
    W,
    W,
    W,
    W
  ],
  [
    'type',
    'a part of an intersection widens',
    { allOf: [card, object({ a: integer })] },
    { allOf: [object({ a: number }), card] },
    C,
    B,
    B,
    C
  ]
]

t.test('a branch of oneOf that widens may take the values of another', async (t) => {
  const verdict = (before, after, keyword = 'oneOf') =>
    worst(between('request', { [keyword]: before }, { [keyword]: after }))
  const [email, phone] = [object({ email: text }, ['email']), object({ phone: text }, ['phone'])]
  const high = { ...integer, minimum: 6 }
  t.equal(verdict([email, phone], [object({ email: text }), phone]), W)
  t.equal(verdict([{ ...integer, maximum: 5 }, high], [{ ...integer, maximum: 9 }, high]), W)
  t.equal(verdict([text], [text, { const: 'all' }]), W)
  t.equal(verdict([integer], [integer, { const: 'all' }]), C)
  t.equal(verdict([email, phone], [object({ email: text }), phone], 'anyOf'), C)
  t.equal(verdict([email, phone], [object({ email: text, name: text }, ['email']), phone]), C)
  t.equal(verdict([card, cash], [{ ...card, required: ['kind'] }, cash]), C)
  t.equal(verdict([email, phone], [phone, email]), 'same')
})

t.test('a field of a request must fit the other parts of its object too', async (t) => {
  const closed = (properties) => object(properties, [], { additionalProperties: false })
  const changes = (before, after) => lines(between('request', before, after))
  t.same(
    changes(closed({ a: text, b: text }), { allOf: [closed({ a: text }), object({ b: text })] }),
    ['breaking | body | b | changed its type from string to never']
  )
  t.same(
    changes(object({ a: text, b: text }), { allOf: [object({ a: text }), object({ b: text })] }),
    []
  )
  t.same(
    changes(
      object({ xa: text, b: text }),
      object({ xa: text, b: text }, [], { patternProperties: { '^x': { maxLength: 3 } } })
    ),
    ['compatible | body | [/^x/] | is new', 'breaking | body | xa | now has maxLength 3']
  )
})

t.test('a request may only widen and a reply may only narrow', async (t) => {
  const nest = (schema) =>
    object({ rows: list({ anyOf: [object({ inner: schema }), { type: 'null' }] }) })
  for (const [kind, name, before, after, ...verdicts] of CHANGES) {
    for (const [depth, wrap] of [
      ['', (schema) => schema],
      [', deep inside', nest]
    ]) {
      const found = [
        [before, after],
        [after, before]
      ].flatMap(([from, to]) =>
        ['request', 'reply'].map((side) => between(side, wrap(from), wrap(to)))
      )
      t.same(found.map(worst), verdicts, name + depth)
      t.ok(
        found[0].some((one) => one.kind === kind && one.severity === verdicts[0]),
        `is a matter of ${kind}`
      )
      if (depth !== '') {
        t.ok(
          found.flat().every(({ field }) => field.startsWith('rows[].inner')),
          'names the field'
        )
      }
    }
  }
})

t.test('another spelling of the same values is no change', async (t) => {
  const SPELLINGS = [
    [text, { ...text, format: 'password' }],
    [number, { ...number, format: 'double' }],
    [
      { ...text, description: 'a', examples: ['a'], title: 'A' },
      { ...text, description: 'b', deprecated: true, 'x-note': 1 }
    ],
    [
      { ...text, enum: ['a', 'b'] },
      {
        anyOf: [
          { const: 'b', description: 'b' },
          { ...text, const: 'a' }
        ]
      }
    ],
    [
      { type: ['string', 'null'], minLength: 1 },
      { anyOf: [{ type: 'null' }, { ...text, minLength: 1 }] }
    ],
    [{ type: 'boolean' }, { enum: [true, false] }],
    [
      { ...integer, minimum: 1 },
      { ...integer, exclusiveMinimum: 0 }
    ],
    [text, { ...text, minLength: 0 }],
    [{ anyOf: [card, cash] }, { oneOf: [cash, card] }],
    [
      object({ a: text, b: text }, ['a', 'b']),
      { allOf: [object({ b: text }, ['b']), object({ a: text }, ['a'])] }
    ],
    [object({ a: { default: { x: 1, y: 2 } } }), object({ a: { default: { y: 2, x: 1 } } })],
    [
      { ...text, not: { const: 'a', description: 'a' } },
      { ...text, not: { const: 'a' } }
    ]
  ]
  for (const side of ['request', 'reply']) {
    for (const [before, after] of SPELLINGS) {
      t.same(
        [...between(side, before, after), ...between(side, after, before)],
        [],
        JSON.stringify(after)
      )
    }
    t.same(
      compare(carrying(side, ref('Old'), { Old: card }), carrying(side, ref('New'), { New: card })),
      [],
      'a renamed component'
    )
    t.same(
      compare(carrying(side, card), carrying(side, ref('New'), { New: card })),
      [],
      'a schema that became a component'
    )
  }
})

t.test('a change inside a branch names the branch and the field', async (t) => {
  const longer = object({ kind: { const: 'card' }, number: { ...text, minLength: 16 } }, [
    'kind',
    'number'
  ])
  t.same(
    lines(
      between(
        'request',
        object({ pay: { anyOf: [card, cash] } }),
        object({ pay: { anyOf: [cash, longer] } })
      )
    ),
    ['breaking | body | pay(kind="card").number | now has minLength 16']
  )
  t.same(lines(between('request', { anyOf: [card, cash] }, card)), [
    'breaking | body | no longer accepts the object with kind="cash"'
  ])
  t.same(lines(between('reply', object({ 'a.b': text }), object({}))), [
    'breaking | reply 200 | ["a.b"] | was removed'
  ])
})

t.test('an object with several tags is judged against the branch of each', async (t) => {
  const branch = (kind, field) => object({ kind, [field]: text }, ['kind', field])
  const merged = branch({ enum: ['a', 'b'] }, 'x')
  t.equal(
    worst(
      between('request', merged, {
        anyOf: [branch({ const: 'a' }, 'x'), branch({ const: 'b' }, 'x')]
      })
    ),
    'same'
  )
  t.match(
    between('reply', { anyOf: [branch({ const: 'a' }, 'x'), branch({ const: 'b' }, 'y')] }, merged),
    [{ severity: B, field: '(kind="b").y' }]
  )
})

t.test(
  'a field that leaves one branch of a reply is missed, though another branch still fits',
  async (t) => {
    const user = (fields) => object({ id: text, ...fields }, ['id', ...Object.keys(fields)])
    const either = (...anyOf) => ({ anyOf })
    const removed = (field) => [`breaking | reply 200 | ${field} | was removed`]
    const before = either(user({}), user({ email: text }))
    t.same(lines(between('reply', before, either(user({}), user({})))), removed('email'))
    t.same(lines(between('reply', before, user({}))), removed('email'))
    t.same(
      lines(between('reply', either(list(user({})), list(user({ email: text }))), list(user({})))),
      removed('[].email')
    )
    t.same(
      lines(
        between(
          'reply',
          either(user({}), user({ email: text, role: text })),
          either(user({}), user({ role: text }))
        )
      ).filter((line) => line.startsWith(B)),
      removed('email')
    )
    t.equal(worst(between('reply', before, user({ email: text }))), C, 'the poorer branch may go')
    t.equal(
      worst(
        between('reply', either(user({}), object({ id: integer, email: text }, ['id'])), user({}))
      ),
      W,
      'the other branch may not fit'
    )
  }
)

t.test(
  'a reply that could be anything loses the fields that an object does not declare',
  async (t) => {
    const from = (after) => worst(between('reply', object({ meta: {} }), object({ meta: after })))
    t.same(
      [
        object({}),
        list(object({})),
        { anyOf: [object({}), text] },
        { additionalProperties: object({}) }
      ].map(from),
      [B, B, B, B]
    )
    t.equal(from(object({ a: text })), W)
    t.same([text, list(text), { type: 'object', additionalProperties: true }].map(from), [C, C, C])
    const open = (fields) => object(fields, [], { additionalProperties: true })
    t.equal(worst(between('reply', open({}), open({ meta: object({}) }))), B, 'a kept extra')
    t.equal(
      worst(
        compare(
          carrying('reply', {}),
          carrying('reply', ref('Lists'), { Lists: list(ref('Lists')) })
        )
      ),
      C
    )
  }
)

t.test('recursive schemas are compared to the end', async (t) => {
  const tree = (name, value) =>
    carrying('reply', ref(name), {
      [name]: object({
        value,
        parent: { anyOf: [ref(name), { type: 'null' }] },
        children: list(ref(name))
      })
    })
  t.same(compare(tree('Node', text), tree('Tree', text)), [])
  t.same(lines(compare(tree('Node', text), tree('Node', integer))), [
    'breaking | reply 200 | value | changed its type from string to integer'
  ])

  const sum = (leaf, order) =>
    carrying('request', ref('Sum'), {
      Sum: {
        anyOf: order([
          object({ all: list(ref('Sum')) }, ['all']),
          object({ not: ref('Sum') }, ['not']),
          object({ leaf }, ['leaf'])
        ])
      }
    })
  t.same(
    compare(
      sum(integer, (all) => all),
      sum(integer, (all) => all.reverse())
    ),
    []
  )
  t.same(
    lines(
      compare(
        sum(number, (all) => all),
        sum(integer, (all) => all.reverse())
      )
    ),
    ['breaking | body | leaf | changed its type from number to integer']
  )

  const loop = carrying('request', ref('Loop'), { Loop: { anyOf: [ref('Loop'), text] } })
  t.same(compare(loop, carrying('request', text)), [])
})

t.test('a shared schema is reported on each path, up to five', async (t) => {
  const post = (id) =>
    carrying('reply', object({ author: ref('User'), editor: ref('User') }), {
      User: object({ id })
    })
  t.same(
    compare(post(integer), post(text)).map(({ field }) => field),
    ['author.id', 'editor.id']
  )

  const names = Array.from({ length: 25 }, (_, index) => `N${index}`)
  const links = Object.fromEntries(names.map((name) => [name, ref(name)]))
  const web = (id) =>
    carrying(
      'reply',
      ref('N0'),
      Object.fromEntries(
        names.map((name) => [name, object({ ...links, ...(name === 'N24' && { id }) })])
      )
    )
  const found = compare(web(integer), web(text))
  t.equal(found.length, 5)
  t.equal(found[0].field, 'N24.id')
})

t.test('an intersection of too many unions is a warning if it changes', async (t) => {
  const huge = (last) => ({
    allOf: Array.from({ length: 30 }, (_, index) => ({
      anyOf: [object({ [`a${index}`]: text }), object({ [`b${index}`]: last })]
    }))
  })
  t.same(between('request', huge(text), huge(text)), [])
  t.match(between('request', huge(text), huge(integer)), [
    { severity: W, reason: /too many alternatives/ }
  ])
})

t.test(
  'whatever passes without a warning accepts every value that it did, as Ajv sees it',
  async (t) => {
    const small = fc.integer({ min: 0, max: 3 })
    const some = (type, keywords) =>
      fc.record(
        { type: fc.constant(type), ...keywords },
        { requiredKeys: ['type'], noNullPrototype: true }
      )
    const scalars = [null, true, false, -1, 0, 1, 1.5, 2, 3, 4, '', 'a', 'b', 'ab', 'abcd']
    const { schema } = fc.letrec((tie) => ({
      schema: fc.oneof(
        { maxDepth: 2 },
        fc
          .uniqueArray(fc.constantFrom(...scalars), { minLength: 1, maxLength: 3 })
          .map((values) => ({ enum: values })),
        some('string', { minLength: small, maxLength: small, pattern: fc.constant('^a') }),
        some('integer', { minimum: small, exclusiveMaximum: small, multipleOf: fc.constant(2) }),
        some('number', { exclusiveMinimum: small, maximum: small }),
        fc.constantFrom({}, { type: ['boolean', 'null'] }, { minLength: 1 }),
        some('array', {
          items: tie('schema'),
          minItems: small,
          maxItems: small,
          uniqueItems: fc.boolean()
        }),
        fc.tuple(tie('schema'), fc.subarray(['a'])).map(([a, required]) => object({ a }, required)),
        fc
          .tuple(fc.constantFrom('anyOf', 'allOf'), tie('schema'), tie('schema'))
          .map(([keyword, ...parts]) => ({ [keyword]: parts }))
      )
    }))
    const grow = (values) => [
      ...values,
      [],
      {},
      ...values.flatMap((value) => [[value], [value, value], { a: value }])
    ]
    const samples = grow(grow(scalars))
    const ajv = new Ajv({ strict: false, validateSchema: false })
    let passed = 0
    fc.assert(
      fc.property(schema, schema, (a, b) => {
        if (between('request', a, a).length + between('reply', a, a).length > 0) return false
        if (
          ![between('request', a, b), between('reply', b, a)].some((found) =>
            ['same', C].includes(worst(found))
          )
        ) {
          return true
        }
        passed++
        const [fitsA, fitsB] = [ajv.compile(a), ajv.compile(b)]
        return samples.every((value) => !fitsA(value) || fitsB(value))
      }),
      { seed: 5, numRuns: 1000 }
    )
    t.ok(passed > 50, `${passed} pairs passed the comparison`)
  }
)
