const NUMERAL =
  /^(?<sign>[-+]?)(?=\.?\d)(?<whole>\d*)(?:\.(?<fraction>\d*))?(?:e(?<exponent>[-+]?\d{1,3}))?$/i

/**
 * A number in plain digits, as a database writes one: `1e-7` becomes `0.0000001`, and `+.50`
 * becomes `0.50`. Undefined for any other text.
 */
export function plainDecimal(text: string): string | undefined {
  const { sign, whole, fraction = '', exponent = '0' } = NUMERAL.exec(text)?.groups ?? {}
  if (whole === undefined) return undefined

  const point = whole.length + Number(exponent)
  const digits = whole + fraction
  const before = point > 0 ? digits.slice(0, point).padEnd(point, '0') : ''
  const after = point > 0 ? digits.slice(point) : '0'.repeat(-point) + digits

  const minus = sign === '-' && /[1-9]/.test(digits) ? '-' : ''
  const integer = before.replace(/^0+/, '') || '0'
  return after === '' ? minus + integer : `${minus}${integer}.${after}`
}
