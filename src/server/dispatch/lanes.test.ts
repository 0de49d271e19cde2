import { expect, test } from 'vitest'
import { taskResultOf } from '../graphql/tasks'
import { BUSY, sharedLoad, Turns, WAITING } from '../limits/turns'
import { RequestLanes } from './lanes'

const MB = 2 ** 20
const { signal } = new AbortController()
const task = { client: 'a', budget: { cost: 1, bytes: 2 * MB } }

/** `work` stands for the query, and is given its meter. */
function setUp(work) {
  const loads = { ad_hoc: sharedLoad(), slow: sharedLoad(), large_answer: sharedLoad() }
  const turns = Object.fromEntries(Object.entries(loads).map(([lane, load]) => [lane, new Turns(1, load)]))
  const busy = () => Object.keys(loads).filter((lane) => loads[lane][BUSY] > 0)
  const runner = {
    run(_, meter) {
      work(meter)
      return Promise.resolve(taskResultOf(200, JSON.stringify(busy())))
    },
  }
  const lanes = new RequestLanes(runner, turns, { maxAnswerMb: 2 })
  async function run() {
    const result = await lanes.run(task, 'ad_hoc', turns.ad_hoc.tryToTake('a'), signal)
    return typeof result === 'string' ? result : JSON.parse(Buffer.from(result.body).toString())
  }
  return { turns, busy, run }
}

const OUTGROWING = [
  ['large_answer', (meter) => meter.write(MB)],
  ['slow', (meter) => meter.onSlow()],
]

test.each(OUTGROWING)('a task goes on in %s if that has a free place, and gives up its first', async (lane, work) => {
  const { run, busy } = setUp(work)
  expect([await run(), busy()]).toEqual([[lane], []])
})

test.each(OUTGROWING)('a task must begin again in %s if that is full', async (lane, work) => {
  const { run, busy, turns } = setUp(work)
  turns[lane].tryToTake('b')
  expect([await run(), busy()]).toEqual([lane, [lane]])
})

test('an answer over the budget is refused', async () => {
  const { run, busy } = setUp((meter) => meter.write(3 * MB))
  expect([await run(), busy()]).toMatchObject([{ errors: [{ extensions: { limit: 'maxAnswerMb' } }] }, []])
})

test("a client with a long queue holds half of a lane's places, so another client doesn't wait", () => {
  const load = sharedLoad()
  const turns = new Turns(8, load)
  for (let task = 0; task < 9; task++) void turns.take('a', signal)
  expect([load[BUSY], load[WAITING]]).toEqual([4, 5])
  expect(turns.tryToTake('b')).toBeDefined()
})
