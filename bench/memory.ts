import { readFileSync } from 'node:fs'
import { megabytesOf, show, target } from './measure'
import { createLoad, serve, tokensFor } from './setup'

function familyOf(pid) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean)
  return [pid, ...children.flatMap(familyOf)]
}

export async function run() {
  const tokens = tokensFor(50_000)
  const npm = await serve('npm', ['start'], { HOME: process.env.HOME, npm_config_update_notifier: 'false' })
  const family = familyOf(npm.pid)
  const server = Number(family.at(-1))
  try {
    const load = createLoad(`${npm.url}/api/me`, tokens)
    const peaks = {}
    for (let sent = 10_000; sent <= 50_000; sent += 10_000) {
      await load(10_000)
      peaks[`the server’s peak after ${sent.toLocaleString('en')} tokens`] = megabytesOf(server, 'VmHWM')
    }
    const total = family.reduce((sum, pid) => sum + megabytesOf(pid, 'VmHWM'), 0)
    show('Memory under npm start, every token another person’s', 'MB', { ...peaks, 'with npm’s own': total })
    target('the server’s peak', megabytesOf(server, 'VmHWM'), { atMost: 384 })
    const [, , middle, , last] = Object.values(peaks)
    target('growth over the last 20,000', last / middle, { atMost: 1.1, floor: 1.3 })
  } finally {
    process.kill(server)
    await npm.exited
  }
}
