/** Judges the numbers as the decimals that were written: in binary, 19.99 / 0.01 is not whole. */
export function isMultipleOf(value: number, divisor: number): boolean {
  if (Number.isSafeInteger(value / divisor) && Math.abs(value) >= divisor) return true

  const dividend = toDecimal(value)
  const step = toDecimal(divisor)
  const exponent = Math.min(dividend.exponent, step.exponent)
  const scale = (decimal: Decimal): bigint =>
    decimal.digits * 10n ** BigInt(decimal.exponent - exponent)
  return scale(dividend) % scale(step) === 0n
}

/** The number `digits` × 10 ^ `exponent`. */
interface Decimal {
  readonly digits: bigint
  readonly exponent: number
}

function toDecimal(value: number): Decimal {
  const [mantissa = '', exponent = ''] = value.toExponential().split('e')
  const [whole = '', fraction = ''] = mantissa.split('.')
  return { digits: BigInt(whole + fraction), exponent: Number(exponent) - fraction.length }
}
