// Preloaded into a process. On SIGUSR2 it fails in each place where nothing could catch it.
const { EventEmitter } = require('node:events')

const unreadable = new Proxy(new Error('unreadable'), {
  get() {
    throw new Error('not even this can be read')
  },
})

process.on('SIGUSR2', () => {
  for (const thrown of [new Error('stray'), Object.create(null), null, unreadable]) {
    setTimeout(() => {
      throw thrown
    })
    Promise.reject(thrown)
  }
  setTimeout(() => new EventEmitter().emit('error', new Error('unheard')))
})
