import { RegistryError } from '../../rules/errors.js'
import { EMPTY_HEAD, type Head, nextHead, type RegistryEvent } from './events.js'

export function tampered(message: string): RegistryError {
  return new RegistryError('invalid', 'history-altered', message)
}

/** Follows a history event by event, and throws at the first that does not fit. */
export class ChainCheck {
  head: Head = EMPTY_HEAD

  /** `saved` is a head from some earlier time, which the history must still pass through. */
  constructor(private readonly saved?: Head) {}

  next(event: RegistryEvent): void {
    const head = nextHead(this.head, event)
    if (event.seq !== head.seq) {
      throw tampered(
        `event ${head.seq} is missing or out of place: event ${event.seq} stands there`,
      )
    }
    if (event.hash !== head.hash) {
      throw tampered(`event ${head.seq} was changed or moved: it does not match its hash`)
    }
    if (head.seq === this.saved?.seq && head.hash !== this.saved.hash) {
      throw tampered(
        `the history was rewritten: event ${head.seq} is not the one in the saved head`,
      )
    }
    this.head = head
  }

  /** `claimed` is where the database or export itself says that it ends. */
  end(claimed: Head): Head {
    const { seq, hash } = this.head
    const reached = Math.max(claimed.seq, this.saved?.seq ?? 0)
    if (seq < reached) {
      throw tampered(`the history was shortened: event ${seq + 1} is missing, of ${reached} in all`)
    }
    if (seq !== claimed.seq || hash !== claimed.hash) {
      throw tampered(`the history ends at event ${seq}, which is not its recorded head`)
    }
    return this.head
  }
}
