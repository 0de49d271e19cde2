import type { EventLog, MoneyEvent, MoneyEventOf } from '../../../observations'

/**
 * A position among an execution's events. Events come in the order of their instructions, so an instruction can only
 * consume an event that lies ahead, and the cursor never moves back.
 */
export class EventCursor {
  private readonly events: MoneyEvent[]
  private readonly consumed = new Set<MoneyEvent>()
  private position: number
  private end: number
  private first: number | undefined

  /** If the walk expects an error, the cursor does not look past the error's event until `passError` is called. */
  constructor(
    private readonly log: EventLog,
    start: number,
    expectsError: boolean,
  ) {
    this.events = log.moneyEvents
    const errorAt = expectsError ? this.events.findIndex(({ type }, index) => index >= start && type === 'error') : -1
    this.position = start
    this.end = errorAt < 0 ? this.events.length : errorAt
  }

  /** The index of the first event that an instruction has consumed. */
  get firstConsumed(): number | undefined {
    return this.first
  }

  /** The events that the next instruction may consume. */
  get ahead(): MoneyEvent[] {
    return this.events.slice(this.position, this.end)
  }

  aheadOf<Type extends MoneyEvent['type']>(...types: Type[]): MoneyEventOf<Type>[] {
    return this.ahead.filter((event): event is MoneyEventOf<Type> => types.some((type) => type === event.type))
  }

  /** Whether the log would have an event of this type if one had happened. Only then does its absence prove anything. */
  wouldShow(type: MoneyEvent['type']): boolean {
    return !this.log.omittedEvents?.includes(type)
  }

  consume(event: MoneyEvent): void {
    const index = this.events.indexOf(event)
    this.consumed.add(event)
    this.first = Math.min(this.first ?? index, index)
    this.position = Math.max(this.position, index + 1)
  }

  /** Consumes every event ahead, up to and including this one. */
  consumeThrough(last: MoneyEvent): void {
    for (const event of this.events.slice(this.position, this.events.indexOf(last) + 1)) this.consume(event)
  }

  /** Moves on to the events of the error handler and the appendix, which follow the error's event. */
  passError(): void {
    if (this.end < this.events.length) this.position = this.end + 1
    this.end = this.events.length
  }

  /** Returns the events that no instruction consumed. `skipsHooks` leaves out those before the first consumed event. */
  unconsumed(skipsHooks: boolean): MoneyEvent[] {
    const own = skipsHooks ? this.events.slice(this.first ?? this.position) : this.events
    return own.filter((event) => !this.consumed.has(event))
  }
}
