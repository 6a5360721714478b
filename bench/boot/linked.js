// An API in the manner of a payment provider's: a field holds an id, or the object that it expands
// to.
const SCHEMAS = 700
const ROUTES = 500
const LINKS = 4

const ref = (index) => ({ $ref: `Thing${index % SCHEMAS}#` })

/** The first link makes one circle of all the schemas, and the others cross it. */
function linksOf(index) {
  const targets = Array.from({ length: LINKS }, (_, at) =>
    at === 0 ? index + 1 : (index * (at + 6) + at) % (index + 1)
  )
  return targets.map((target, at) => [
    `link${at}`,
    { anyOf: [{ type: 'string' }, ref(target), ...(at === 0 ? [ref(target + 1)] : [])] }
  ])
}

export const schemas = Array.from({ length: SCHEMAS }, (_, index) => ({
  $id: `Thing${index}`,
  type: 'object',
  required: ['id'],
  properties: {
    id: { type: 'string', maxLength: 255 },
    [`amount${index}`]: { type: 'integer', minimum: 0 },
    note: { type: 'string', nullable: true },
    status: { type: 'string', enum: ['open', 'paid', 'void'] },
    metadata: { type: 'object', additionalProperties: { type: 'string' } },
    ...Object.fromEntries(linksOf(index))
  }
}))

export const routes = Array.from({ length: ROUTES }, (_, index) => {
  const thing = { id: 'a', link0: { id: 'b', [`amount${index + 1}`]: 5, link0: 'c' } }
  return {
    method: 'POST',
    url: `/things${index}`,
    path: `/things${index}`,
    schema: { body: ref(index), response: { 200: ref(index) } },
    payload: thing,
    status: 200,
    reply: thing
  }
})
