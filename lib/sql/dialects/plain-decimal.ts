const WITH_EXPONENT = /^(?<sign>-?)(?<whole>\d+)(?:\.(?<fraction>\d+))?e(?<exponent>[+-]?\d{1,3})$/i

/** A number's text without an exponent: `1e-7` becomes `0.0000001`. Other text stays as it is. */
export function plainDecimal(value: unknown): string {
  const text = String(value)
  const { sign, whole, fraction = '', exponent } = WITH_EXPONENT.exec(text)?.groups ?? {}
  if (whole === undefined) return text

  const digits = whole + fraction
  const point = whole.length + Number(exponent)
  if (point <= 0) return `${sign}0.${'0'.repeat(-point)}${digits}`
  if (point >= digits.length) return `${sign}${digits.padEnd(point, '0')}`
  return `${sign}${digits.slice(0, point)}.${digits.slice(point)}`
}
