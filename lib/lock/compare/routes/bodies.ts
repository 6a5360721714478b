import type { OpenApiContent, OpenApiOperation } from '../../../../types/openapi.js'
import { lockExtensionOf } from '../../../openapi/lock-extension.js'
import { align, byLowerCaseKey } from '../align.js'
import {
  addition,
  compareRequired,
  finding,
  removal,
  withRemark,
  type Finding
} from '../findings.js'
import type { SchemaComparer } from '../schemas/comparer.js'
import { expandShortForms } from '../old-locks/short-form.js'

type Media = OpenApiContent[string]

export function compareBodies(
  comparer: SchemaComparer,
  before: OpenApiOperation,
  after: OpenApiOperation
): Finding[] {
  const old = before.requestBody
  const current = after.requestBody
  if (old === undefined) return current === undefined ? [] : [addition('request', current.required)]
  if (current === undefined) return [removal()]

  const findings = [
    ...compareRequired('request', old.required, current.required),
    ...compareContent(comparer, old.content, current.content)
  ]
  // A body with one schema takes whatever the app can parse, which no document lists.
  if (!lockExtensionOf(before).byMediaType && lockExtensionOf(after).byMediaType) {
    const reason = 'now refuses the media types that it does not list'
    findings.push(finding('warning', 'existence', reason))
  }
  return findings
}

/** Compares the body of a request or a reply, media type by media type. */
export function compareContent(
  comparer: SchemaComparer,
  before: OpenApiContent,
  after: OpenApiContent
): Finding[] {
  const compareMedia = (old: Media, current: Media): Finding[] =>
    comparer.compare(...expandShortForms(old.schema, current.schema))

  const oldTypes = byLowerCaseKey(before)
  const types = align(oldTypes, byLowerCaseKey(after))
  const gone = types.find((type) => type.after === undefined)
  const added = types.find((type) => type.before === undefined)
  if (types.length === 2 && gone !== undefined && added !== undefined) {
    const reason = `changed its media type from ${gone.key} to ${added.key}`
    return [finding('breaking', 'existence', reason), ...compareMedia(gone.before, added.after)]
  }

  return types.flatMap(({ key: type, before: old, after: current }) => {
    if (old === undefined) return [finding('compatible', 'existence', `can now be ${type}`)]
    if (current === undefined) return [finding('breaking', 'existence', `can no longer be ${type}`)]
    const findings = compareMedia(old, current)
    return oldTypes.size > 1 ? withRemark(`in ${type}`, findings) : findings
  })
}
