import { finding, orient, removal, type Finding, type Side } from './findings.js'
import { fieldsOf, type Outcome } from './forms.js'
import { admits, covers } from './limits.js'
import { isSilent, type Form, type Values } from './values.js'

/** How far apart an old and a new form are, and in what. */
export type Cost = (
  before: Form,
  after: Form
) => { breaks: boolean; distance: number; findings: Finding[] }

interface Match {
  sent: Form
  understood: Form | undefined
  breaks: boolean
  distance: number
}

/** Finds, for each form that can be sent, the form that has to understand it. The order of branches means nothing. */
export function compareBranches(side: Side, before: Values, after: Values, cost: Cost): Outcome {
  const [sender, receiver] = orient(side, before, after)
  const prints = new Map<Form, string>()
  const print = (form: Form): string =>
    prints.get(form) ?? prints.set(form, form.type + form.reader.fingerprint(form.all)).get(form)!
  const rivalsOf = (form: Form): Form[] =>
    [before, after].flatMap(({ forms }) => forms.filter(({ type }) => type === form.type))

  function match(sent: Form, maySplit: boolean): Match[] {
    const sameType = receiver.forms.filter(({ type }) => covers(type, sent.type))
    // Where there is none, the types or the literals have told why.
    if (sameType.length === 0) return []
    const isAlone =
      sameType.length === 1 && sender.forms.filter(({ type }) => type === sent.type).length === 1
    const twin = isAlone ? sameType[0] : sameType.find((form) => print(form) === print(sent))
    if (twin !== undefined) return [{ sent, understood: twin, breaks: false, distance: 0 }]

    const candidates = sameType.filter((form) => !areDisjoint(sent, form))
    const parts = maySplit && candidates.length > 1 ? splitByTag(sent, candidates) : undefined
    if (parts !== undefined) return parts.flatMap((part) => match(part, false))
    const ranked = candidates
      .map((understood) => ({ sent, understood, ...cost(...orient(side, sent, understood)) }))
      .sort((a, b) => Number(a.breaks) - Number(b.breaks) || a.distance - b.distance)
    return [ranked[0] ?? { sent, understood: undefined, breaks: true, distance: Infinity }]
  }

  const matches = sender.forms.flatMap((form) => match(form, true))
  // A branch whose nearest counterpart suits another better has not changed: it has come or gone.
  const isStray = (one: Match): boolean =>
    one.understood === undefined ||
    (one.breaks &&
      matches.some((other) => other.understood === one.understood && other.distance < one.distance))
  const spare = receiver.forms
    .filter(
      (form) =>
        sender.forms.some(({ type }) => type === form.type) &&
        !matches.some(({ understood }) => understood === form)
    )
    .filter((form) => !sender.forms.some((sent) => print(sent) === print(form)))
  const [lost, gained] =
    side === 'request' ? ['no longer accepts', 'now accepts'] : ['can now be', 'can no longer be']
  const hasWidened = (form: Form): boolean =>
    matches.some(
      (one) =>
        one.understood === form &&
        print(one.sent) !== print(form) &&
        cost(one.sent, form).findings.some(
          ({ severity, kind }) => severity === 'compatible' && kind !== 'existence'
        )
    )

  return [
    ...matches.map((one) => {
      if (isStray(one)) return finding('breaking', 'union', `${lost} ${describe(one.sent)}`)
      const [old, current] = orient(side, one.sent, one.understood!)
      const tag = rivalsOf(one.sent).length > 2 ? tagOf(one.sent) : undefined
      return { segment: tag === undefined ? '' : `(${tag})`, before: old, after: current }
    }),
    ...spare.flatMap((form) => {
      const losses = side === 'reply' ? lossesOf(form, after, cost) : []
      return losses.length > 0
        ? losses
        : [finding('compatible', 'union', `${gained} ${describe(form)}`)]
    }),
    ...(side === 'request' ? compareOverlap(before, after, hasWidened) : [])
  ]
}

/** The values of a branch that a reply has lost may fit another, which then writes them without some of their fields. */
function lossesOf(gone: Form, after: Values, cost: Cost): Finding[] {
  const fields = fieldsOf(gone)
  const heirs = after.forms.filter(
    (form) =>
      form.type === gone.type &&
      !areDisjoint(gone, form) &&
      [...fieldsOf(form)].every(([name, { isRequired }]) => !isRequired || fields.has(name))
  )
  const losses = heirs.map((heir) => {
    const { findings } = cost(gone, heir)
    const mayNotFit = findings.some(
      ({ kind, severity }) => (kind === 'type' || kind === 'enum') && severity !== 'compatible'
    )
    return findings
      .filter(({ kind, severity }) => kind === 'existence' && severity === 'breaking')
      .map(({ field = '' }) => {
        const segment = /^[[(]/.test(field) ? field : `.${field}`
        return mayNotFit
          ? finding(
              'warning',
              'union',
              'was removed with its branch, whose values may now fit another',
              segment
            )
          : removal(segment)
      })
  })
  return losses.sort((a, b) => a.length - b.length)[0] ?? []
}

/** The required fields that allow only literals. */
function tagsOf(form: Form): Map<string, Values['literals']> {
  const tags = [...fieldsOf(form)].filter(
    ([, { isRequired, values }]) =>
      isRequired && values.forms.length === 0 && values.literals.size > 0
  )
  return new Map(
    form.type === 'object' ? tags.map(([name, { values }]) => [name, values.literals]) : []
  )
}

function tagOf(form: Form): string | undefined {
  const tag = [...tagsOf(form)].find(([, literals]) => literals.size === 1)
  return tag && `${tag[0]}=${[...tag[1].keys()][0]}`
}

function areDisjoint(a: Form, b: Form): boolean {
  const others = tagsOf(b)
  return [...tagsOf(a)].some(
    ([name, literals]) =>
      others.has(name) && ![...literals.keys()].some((text) => others.get(name)!.has(text))
  )
}

/** An object with `kind: "a" | "b"` may be understood by one branch for each kind. */
function splitByTag(form: Form, candidates: Form[]): Form[] | undefined {
  for (const [name, literals] of tagsOf(form)) {
    const parts = [...literals.values()].map((value) =>
      form.reader.form('object', [...form.all, { properties: { [name]: { const: value } } }])
    )
    if (parts.some((part) => candidates.some((candidate) => areDisjoint(part, candidate)))) {
      return parts
    }
  }
}

function describe(form: Form): string {
  if (form.type === 'object') {
    return `the object with ${tagOf(form) ?? ([...fieldsOf(form).keys()].join(', ') || 'no fields')}`
  }
  const limits = form.all
    .flatMap(Object.entries)
    .filter(
      ([keyword, value]) => keyword !== 'type' && !isSilent(keyword) && typeof value !== 'object'
    )
  return limits.length === 0
    ? `a branch of type ${form.type}`
    : `the ${form.type} with ${limits.map((limit) => limit.join(' ')).join(', ')}`
}

/** Under `oneOf` a new or wider branch can narrow a request: a value that now fits two is refused. */
function compareOverlap(
  before: Values,
  after: Values,
  hasWidened: (form: Form) => boolean
): Finding[] {
  const overlaps = overlapsOf(after)
  const mayRefuse =
    overlaps.length > overlapsOf(before).length || [...new Set(overlaps.flat())].some(hasWidened)
  return mayRefuse
    ? [
        finding(
          'warning',
          'union',
          'has branches of oneOf that may overlap, and a value that fits two is refused'
        )
      ]
    : []
}

/** The forms of each two branches that one value may fit. A literal has none. */
function overlapsOf({ forms, literals, isExclusive }: Values): Form[][] {
  if (!isExclusive) return []
  return forms.flatMap((a, index) => [
    ...forms
      .slice(index + 1)
      .filter((b) => (covers(a.type, b.type) || covers(b.type, a.type)) && !areDisjoint(a, b))
      .map((b) => [a, b]),
    ...[...literals.values()].filter((value) => admits(a, value) !== false).map(() => [a])
  ])
}
