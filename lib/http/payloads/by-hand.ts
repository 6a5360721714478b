// Fastify's methods that validate or serialize by hand give a compiled function nothing but the
// value. These overrides make the request, and so its version, known for the length of the call.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { stateOf, withActive, type RequestState } from '../request-state.js'
import type { Runtime } from '../runtime.js'

type Method = (...args: unknown[]) => unknown

const versionDependent = new WeakSet<object>()

/** Marks a validator or serializer that reads `activeState()`. */
export function needingVersion<Compiled extends object>(compiled: Compiled): Compiled {
  versionDependent.add(compiled)
  return compiled
}

export function versionRequestMethods(app: FastifyInstance, runtime: Runtime): void {
  for (const name of ['validateInput', 'getValidationFunction', 'compileValidationSchema']) {
    const method = override(name, (request: FastifyRequest) => stateOf(runtime, request))
    // Fastify's own are read-only, and only a getter is defined rather than assigned.
    app.decorateRequest(name, { getter: () => method })
  }
}

export function versionReplyMethods(app: FastifyInstance, runtime: Runtime): void {
  const names = [
    'serialize',
    'serializeInput',
    'getSerializationFunction',
    'compileSerializationSchema'
  ]
  for (const name of names) {
    const method = override(name, (reply: FastifyReply) => stateOf(runtime, reply.request))
    app.decorateReply(name, method)
  }
}

function override<Owner extends object>(
  name: string,
  stateFor: (owner: Owner) => RequestState
): Method {
  return function inVersion(this: Owner, ...args) {
    const state = stateFor(this)
    const result = withActive(state, () => fastifyMethod(this, name).apply(this, args))
    const needsVersion = typeof result === 'function' && versionDependent.has(result)
    return needsVersion ? bindToState(result as Method, state) : result
  }
}

/** Fastify's own is the last of that name in the prototype chain. */
function fastifyMethod(owner: object, name: string): Method {
  let holder = owner
  while (name in Object.getPrototypeOf(holder)) holder = Object.getPrototypeOf(holder)
  return Reflect.get(holder, name)
}

function bindToState(compiled: Method, state: RequestState): Method {
  const bound = (value: unknown): unknown => withActive(state, () => compiled(value))
  return Object.defineProperty(bound, 'errors', { get: () => Reflect.get(compiled, 'errors') })
}
