/** A turn of the event loop that brings more than this is split, to keep each statement short. */
const MAX_ITEMS = 2000

interface Round<Item, Result> {
  items: Item[]
  results: Promise<Result[]>
}

/**
 * Joins the look-ups asked for in one turn of the event loop into one. Each still begins after it
 * was asked for, so it sees every change acknowledged before then.
 */
export function gathered<Item, Result>(
  lookUp: (items: Item[]) => Promise<Result[]>,
): (items: Item[]) => Promise<Result[]> {
  let open: Round<Item, Result> | undefined

  function newRound(): Round<Item, Result> {
    const items: Item[] = []
    const results = new Promise<Result[]>((resolve) =>
      setImmediate(() => {
        if (open?.items === items) open = undefined
        resolve(lookUp(items))
      }),
    )
    return { items, results }
  }

  return async (own) => {
    if (!open || open.items.length + own.length > MAX_ITEMS) open = newRound()
    const { items, results } = open
    const start = items.push(...own) - own.length
    return (await results).slice(start, start + own.length)
  }
}
