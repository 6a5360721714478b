export { defineRepositories } from '../sql/repository.js'
export { withPreparedStatements } from '../sql/prepared/index.js'
export { defineResource } from './resource.js'
export { filtersFor } from './filters.js'

export type { BoundRepository, Criterion, Repository, Row } from '../../types/repositories.js'
export type { Filter, Page, Resource } from '../../types/resources.js'

// A project that emits declarations needs these names for the values that it exports.
export type { RowPage } from '../sql/pages/paginate.js'
export type { Repositories, TableQuery } from '../../types/repositories.js'
export type { Filters, ResourceRequest } from '../../types/resources.js'
export type { OpenRow, Schema } from '../../types/rows.js'
