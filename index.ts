import './types/fastify.js'

export { laniakea, laniakea as default } from './lib/plugin.js'
export { defineApi } from './lib/contracts/api.js'

export type { Api, ApiOptions, ApiVersion, Register } from './types/api.js'
export type {
  Input,
  MapContext,
  Output,
  VersionInput,
  VersionOutput,
  Webhook
} from './types/contracts.js'
export type { ErrorDetails, ValidationIssue } from './types/errors.js'
export type { LaniakeaOptions, RequestMessage, SelectOptions } from './types/plugin.js'
export type { AppResolver } from './types/decorator.js'
export type { VersionRange } from './lib/versions/range.js'
export type { ServiceToken, Token } from './lib/versions/token.js'
export type { OpenApiDocument, OpenApiOptions } from './types/openapi.js'
