import { TooManyRows } from '../../../errors/sql.js'
import type { Row } from '../../untyped.js'
import type { Plan } from '../select/selection.js'

/**
 * Counts the rows of one result as a reply would write them. Parents share their related rows, so
 * a few thousand in memory can be millions in the reply.
 */
export class RowBudget {
  readonly #limit: number
  #spent = 0

  constructor(maxRows: number, { toManyRelations }: Plan) {
    // A relation that the application lets have more rows than that gets them on top.
    const allowances = toManyRelations.map(({ limit, max }) => limit ?? max ?? 0)
    const larger = allowances.filter((allowance) => allowance > maxRows)
    this.#limit = larger.reduce((sum, allowance) => sum + allowance, maxRows)
  }

  get left(): number {
    return this.#limit - this.#spent
  }

  /** Counts a result row and the rows joined to it. */
  spend({ joinedKeyFields }: Plan, row: Row, copies: number): void {
    this.#spent += copies
    for (const field of joinedKeyFields) {
      if (row[field] !== null) this.#spent += copies
    }
    if (this.#spent > this.#limit) {
      throw new TooManyRows(
        'The reply',
        this.#limit,
        'Include fewer relations, or ask for fewer rows'
      )
    }
  }
}
