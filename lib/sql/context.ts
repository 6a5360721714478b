import { InvalidRepository } from '../errors/sql.js'

/** Wraps a function of the app's, so that its failure for want of a context says how to mend it. */
export function explainingContext<Args extends unknown[], Result>(
  tableName: string,
  useContext: (...args: Args) => Result
): (...args: Args) => Result {
  return (...args) => {
    try {
      return useContext(...args)
    } catch (cause) {
      const context = args.at(-1)
      const isForgotten = cause instanceof TypeError && (context === undefined || context === null)
      if (!isForgotten) throw cause
      const remedy = 'Pass one to using(db, context), or have the context of the resource give one'
      const reason = `one of its functions needs a context, and got ${context}. ${remedy}`
      throw Object.assign(new InvalidRepository(tableName, reason), { cause })
    }
  }
}
