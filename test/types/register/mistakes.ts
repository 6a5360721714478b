// Each line with a comment must fail to compile, with an error that holds the comment's words.
import { Type } from '@sinclair/typebox'
import Type1 from 'typebox'
import { z } from 'zod'
import { api } from './register.js'

const Named = Type.Object({ name: Type.String() })
const output = api.output<{ title: string }>('Output')
const input = api.input<{ title: string }>('Input')

output.version('v3', { schema: Named, map: () => ({ name: '' }) }) // '"v3"' is not assignable to parameter of type '"v1" | "v2"'
output.version('v1', { schema: Named, map: (model) => model }) // Property 'name' is missing in type '{ title: string; }'
output.version('v1', { schema: Named }) // the model does not fit this schema as it stands, so add map or migrate
output.version('v1', { schema: Named, migrate: () => ({ name: '' }) }) // migrate needs a newer definition chained before it
output.version('v1', { schema: Named, mapp: () => ({ name: '' }) }) // a definition has a schema, either map or migrate, and nothing else
input.version('v1', { schema: Named }) // this schema does not give the model as it stands, so add map or migrate
input.version('v1', { schema: Named, migrate: () => ({ name: '' }) }) // migrate needs a newer definition chained before it
input.version('v2', { schema: Named, map: () => ({ title: '' }) }).version('v1', { schema: Named, migrate: () => ({ name: 1 }) }) // Type 'number' is not assignable to type 'string'
output.version('v1', { schema: Type.Object({ title: Type.Integer() }) }) // so add map or migrate: see title
output.version('v1', { schema: Type.Object({ title: Type.String(), writer: Type.Optional(Named) }) }) // so add map or migrate: see writer
output.version('v1', { schema: Named, load: () => [1] }) // load needs a map or migrate, which gets its results
output.version('v1', { schema: Type1.Object({ title: Type1.Integer() }) }) // so add map or migrate: see title
output.version('v1', { schema: Type1.Object({ name: Type1.String() }), map: () => ({ name: 1 }) }) // Type 'number' is not assignable to type 'string'
input.version('v1', { schema: z.object({ name: z.string() }) }) // so add map or migrate: see title
input.version('v1', { schema: { type: 'object', properties: { name: { type: 'string' } } } }) // so add map or migrate: see title
output.version('v1', { schema: Named, map: () => ({ name: '' }), headers: { a: { schema: Type.String(), map: () => 1 } } }) // Type 'number' is not assignable to type 'string'
api.field(Named, 'v3') // '"v3"' is not assignable to parameter
