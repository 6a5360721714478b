import type { OpenApiDocument } from '../../../types/openapi.js'
import { Fingerprints } from '../schemas/fingerprints.js'
import { createResolver } from '../schemas/resolver.js'
import { within, type Finding } from './findings.js'
import { findErrorFormatChange, summarize } from './routes/error-format.js'
import { compareRoutes } from './routes/routes.js'
import { compareWebhooks } from './routes/webhooks.js'
import { createComparer } from './schemas/comparer.js'

export interface CompareOptions {
  /**
   * For a guide from one version to another. It also reports changed descriptions, and lists each
   * change to the error format.
   */
  readonly isForGuide?: boolean
}

/** What a client written for `before` meets in `after`. */
export function compareDocuments(
  before: OpenApiDocument,
  after: OpenApiDocument,
  { isForGuide = false }: CompareOptions = {}
): Finding[] {
  const schemas = {
    before: createResolver(before),
    after: createResolver(after),
    fingerprints: new Fingerprints([before, after]),
    readsDescriptions: isForGuide
  }
  const requests = createComparer('request', schemas)
  const replies = createComparer('reply', schemas)

  const errorFormat = findErrorFormatChange(replies, before, after)
  const ofErrorFormat = errorFormat?.findings ?? []
  return [
    ...within({ location: 'errors' }, isForGuide ? ofErrorFormat : summarize(ofErrorFormat)),
    ...compareRoutes({ before, after, requests, replies, errorFormat }),
    ...compareWebhooks(replies, before, after)
  ]
}
