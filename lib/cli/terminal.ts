export interface Writer {
  write(text: string): unknown
}

export interface Terminal {
  readonly stdout: Writer
  readonly stderr: Writer
}

export const EXIT_CODES = { done: 0, broken: 1, failed: 2 } as const

export function printJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`
}
