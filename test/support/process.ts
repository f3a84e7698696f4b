import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'

export const ROOT = join(import.meta.dirname, '..', '..')

/** For a Node process that lives for seconds beside many others, and so gains nothing by V8's threads or by optimising PGlite. */
export const LEAN = ['--single-threaded', '--wasm-lazy-compilation', '--liftoff-only']

/** Starts a program with none of the shell's settings, and collects what it prints. */
export function launch(program, args, { env = {}, ...options } = {}) {
  const base = { PATH: process.env.PATH, NEXT_TELEMETRY_DISABLED: '1' }
  const child = spawn(program, args, { cwd: ROOT, env: { ...base, ...env }, ...options })
  const run = {
    pid: child.pid,
    stdout: '',
    stderr: '',
    exited: once(child, 'close').then(([code]) => code),
    stop(signal = 'SIGTERM') {
      child.kill(signal)
      return run.exited
    },
    /** The first match of the pattern in stdout. Fails if the program ends before there is one. */
    printed: (pattern) =>
      new Promise((resolve, reject) => {
        function check() {
          const match = pattern.exec(run.stdout)
          if (!match) return
          child.stdout.off('data', check)
          resolve(match)
        }
        child.stdout.on('data', check)
        check()
        run.exited.then((code) => reject(new Error(`Exited with ${code}:\n${run.stdout}${run.stderr}`)))
      }),
  }
  child.stdout.setEncoding('utf8').on('data', (text) => (run.stdout += text))
  child.stderr.setEncoding('utf8').on('data', (text) => (run.stderr += text))
  return run
}
