import type { FastifyInstance } from 'fastify'
import { RetiredVersion } from '../errors/lifecycle.js'
import { NotReady } from '../errors/openapi.js'
import type { Route, Runtime } from '../http/runtime.js'
import type { Laniakea } from '../../types/decorator.js'
import { assertDocumentOptions, buildDocument } from './document.js'
import { swaggerOutline } from './swagger/outline.js'
import { cooperateWithSwagger } from './swagger/routes.js'

/** Makes `app.laniakea.openapi`. */
export function createOpenapi(app: FastifyInstance, runtime: Runtime): Laniakea['openapi'] {
  const swaggerHides = cooperateWithSwagger(app, runtime)
  const hides = (route: Route): boolean =>
    route.options.schema?.hide === true || swaggerHides(route)
  let isReady = false
  runtime.whenReady(() => {
    isReady = true
  })

  return function openapi(name, options = {}) {
    assertDocumentOptions('app.laniakea.openapi()', options)
    const version = runtime.api.versions.get(name, 'app.laniakea.openapi()')
    if (version.retired) throw new RetiredVersion(version.name, 'it has no OpenAPI document')
    if (!isReady) throw new NotReady()
    return buildDocument(
      { runtime, outline: swaggerOutline(app), prefix: app.prefix, hides },
      version,
      options
    )
  }
}
