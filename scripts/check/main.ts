import config from '../../app.config'
import { ROOT } from '../step.js'
import { survey } from '../survey.js'

// The check loads the table of pages, which takes for granted that the file exports an object.
const problems =
  typeof config === 'object' && config !== null
    ? (await import('./config')).problemsInConfig(config, survey(ROOT).routes)
    : ['app.config.ts: Export an object as its default.']
for (const problem of problems) console.error(problem)
process.exitCode = problems.length > 0 ? 1 : 0
