import { readFileSync } from 'node:fs'

const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]

/** Runs the contestants in turn, in an order that rotates, after warming up.  */
export async function alternate(rounds, contestants, warmUps = 1) {
  const names = Object.keys(contestants)
  const results = Object.fromEntries(names.map((name) => [name, []]))
  for (let round = 0; round < warmUps + rounds; round++) {
    for (const index of names.keys()) {
      const name = names[(index + round) % names.length]
      const result = await contestants[name]()
      if (round >= warmUps) results[name].push(result)
    }
  }
  return {
    medians: Object.fromEntries(names.map((name) => [name, median(results[name])])),
    // Within each round, so that a machine whose speed drifts moves both sides alike.
    ratio: (name, other) => median(results[name].map((result, round) => result / results[other][round])),
  }
}

export async function millisecondsOf(work) {
  const start = performance.now()
  await work()
  return performance.now() - start
}

/** Microseconds for each input, one after the other. */
export async function microsecondsEach(inputs, work) {
  const total = await millisecondsOf(async () => {
    for (const input of inputs) await work(input)
  })
  return (total * 1000) / inputs.length
}

/** From Linux's /proc. VmHWM is the peak of VmRSS. */
export function megabytesOf(pid, field = 'VmRSS') {
  return (
    (Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) /
    1e6
  )
}

const format = (value) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3))

export function show(title, unit, figures) {
  console.log(`\n${title}`)
  for (const [name, value] of Object.entries(figures)) {
    console.log(`  ${name.padEnd(52)} ${format(value).padStart(8)} ${unit}`)
  }
}

/**
 * A figure against its target. Only the floor fails the run: it is set where every healthy run clears it,
 * on a noisy machine too. Without one, the target is the floor.
 */
export function target(name, value, { atMost, atLeast, floor = atMost ?? atLeast }) {
  const meets = (limit) => (atMost === undefined ? value >= limit : value <= limit)
  const verdict = meets(atMost ?? atLeast) ? 'met   ' : meets(floor) ? 'short ' : 'FAILED'
  const goal = atMost === undefined ? `at least ${atLeast}` : `at most ${atMost}`
  console.log(
    `  ${verdict} ${name}: ${format(value)} (${goal}${floor === (atMost ?? atLeast) ? '' : `, floor ${floor}`})`,
  )
  if (!meets(floor)) process.exitCode = 1
}

export function compare(name, value) {
  console.log(`         ${name}: ${format(value)}`)
}
