export { createIssue, Refusal, type Issue } from './issues.js'
