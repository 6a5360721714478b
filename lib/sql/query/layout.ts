export { assertPaths } from './select/inclusions.js'
