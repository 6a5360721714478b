export { constraintOf } from '../errors/constraints.js'
export { withPreparedStatements } from '../sql/prepared/index.js'
export { defineRepositories } from '../sql/repository.js'
export { filtersFor } from './filters/filters-for.js'
export { defineResource } from './resource.js'

export type { ConstraintKind } from '../errors/constraints.js'
export type { Filter } from '../../types/filters.js'
export type { CursorPage, OffsetPage, Page } from '../../types/pages.js'
export type { BoundRepository, Criterion, Repository, Row } from '../../types/repositories.js'
export type { Resource } from '../../types/resources.js'

// A project that emits declarations needs these names for the values that it exports.
export type { RowPage } from '../sql/pages/listing.js'
export type { Filters } from '../../types/filters.js'
export type { Repositories, TableQuery } from '../../types/repositories.js'
export type { ResourceRequest } from '../../types/resources.js'
export type { OpenRow, Schema } from '../../types/rows.js'
export type { Typed as TypedSchema } from '../../types/schemas.js'
