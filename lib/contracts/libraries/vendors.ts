// What the standard leaves to each library.
import type { Direction } from '../step.js'

/**
 * Valibot refuses to convert an action that JSON Schema lacks, such as `trim` or `check`. Those run
 * in its own validation, so they are passed over. A type that JSON lacks is still refused.
 */
function valibotOptions(direction: Direction): object {
  return {
    errorMode: 'ignore',
    overrideSchema({ errors, valibotSchema, jsonSchema }: ValibotConversion): object | undefined {
      if (errors !== undefined) throw new Error(errors.join(' '))
      // Its JSON Schema does not say that it keeps other fields, so the reader would drop them.
      const isLoose = direction === 'input' && valibotSchema.type === 'loose_object'
      return isLoose ? { ...jsonSchema, additionalProperties: true } : undefined
    }
  }
}

interface ValibotConversion {
  errors?: string[]
  valibotSchema: { type: string }
  jsonSchema: object
}

/** ArkType describes a type that JSON lacks as "anything", which no client could make sense of. */
const ARKTYPE_OPTIONS = {
  fallback: { date: refuseType, domain: refuseType, proto: refuseType }
}

function refuseType({ domain, proto }: { domain?: string; proto?: { name: string } }): never {
  throw new Error(`JSON has no ${domain ?? proto?.name ?? 'Date'}`)
}

interface ZodInternals {
  _zod: { def: { type: string; coerce?: boolean } }
}

/** `z.coerce.date()` reads a text, though Zod calls it unrepresentable. */
const ZOD_INPUT_OPTIONS = {
  unrepresentable({ zodSchema }: { zodSchema: ZodInternals }): object | 'throw' {
    const { type, coerce } = zodSchema._zod.def
    return type === 'date' && coerce === true ? { type: 'string', format: 'date-time' } : 'throw'
  }
}

/** The `libraryOptions` of a conversion to JSON Schema. */
export function conversionOptionsOf(vendor: string, direction: Direction): object | undefined {
  if (vendor === 'valibot') return valibotOptions(direction)
  if (vendor === 'arktype') return ARKTYPE_OPTIONS
  if (vendor === 'zod' && direction === 'input') return ZOD_INPUT_OPTIONS
  return undefined
}

/** How to mend a schema that cannot be converted at all. */
export function adviceFor(vendor: string): string {
  if (vendor === 'valibot') return 'Wrap it in toStandardJsonSchema() of @valibot/to-json-schema'
  if (vendor === 'zod') return 'Use Zod 4.2 or newer, and not zod/mini'
  return 'Use a release that implements Standard JSON Schema'
}
