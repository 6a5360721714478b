import { LockDamaged } from '../../errors/lock.js'

/** Reads UTF-8, and the UTF-16 that a redirection in PowerShell writes. Drops a byte-order mark. */
export function decodeLock(bytes: Buffer, name: string): string {
  const encoding = encodingOf(bytes)
  if (encoding === 'UTF-32') throw new LockDamaged(name, 'it is UTF-32. Save it as UTF-8')
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    // Code pages cannot be told apart, and a wrong guess would show as a breaking change.
    const guess = encoding === 'UTF-8' ? ', and may have been saved as Windows-1252' : ''
    throw new LockDamaged(name, `it is not valid ${encoding}${guess}. Save it as UTF-8`)
  }
}

/** By the byte-order mark, or by the zero bytes around the first character, which is ASCII. */
function encodingOf(bytes: Buffer): string {
  const start = bytes.subarray(0, 4).toString('hex')
  if (/^(0000|fffe0000|..000000)/.test(start)) return 'UTF-32'
  if (/^(fffe|..00)/.test(start)) return 'UTF-16LE'
  if (/^(feff|00)/.test(start)) return 'UTF-16BE'
  return 'UTF-8'
}
