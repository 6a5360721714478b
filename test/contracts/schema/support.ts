export const CHECKS = ['types', 'full', 'off']
export const object = (properties, keywords = {}) => ({ type: 'object', properties, ...keywords })
export const TEXT = { type: 'string' }

export function accepts(convert, value) {
  try {
    convert(value)
    return true
  } catch (error) {
    if (!/^LNK_INVALID_(INPUT|REPLY)$/.test(error.code)) throw error
    return false
  }
}
