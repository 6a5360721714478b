import type { FastifyInstance } from 'fastify'
import { RetiredVersion } from '../errors/lifecycle.js'
import { NotReady } from '../errors/openapi.js'
import type { Route, Runtime } from '../http/runtime.js'
import type { Laniakea } from '../../types/decorator.js'
import { buildDocument } from './document.js'
import { assertDocumentOptions } from './options.js'
import { descriptionFromSwagger } from './swagger/description.js'
import { cooperateWithSwagger } from './swagger/routes.js'

const OWNER = 'app.laniakea.openapi()'

/** Makes `app.laniakea.openapi`. */
export function createOpenapi(app: FastifyInstance, runtime: Runtime): Laniakea['openapi'] {
  const isHiddenBySwagger = cooperateWithSwagger(app, runtime)
  let isReady = false
  runtime.whenReady(() => {
    isReady = true
  })

  function isHidden(route: Route): boolean {
    return route.options.schema?.hide === true || isHiddenBySwagger(route)
  }

  return function openapi(name, options = {}) {
    assertDocumentOptions(OWNER, options)
    const version = runtime.api.versions.get(name, OWNER)
    if (version.retired) throw new RetiredVersion(version.name, 'it has no OpenAPI document')
    if (!isReady) throw new NotReady()
    const description = descriptionFromSwagger(app)
    return buildDocument({ runtime, description, prefix: app.prefix, isHidden }, version, options)
  }
}
