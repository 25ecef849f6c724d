// Preloaded, this kills its process just before the Nth statement that it sends to either database
// after DIE_AFTER has appeared in one. N is DIE_AT.
let left = Number(process.env.DIE_AT)
let isArmed = false

function before(text, values = []) {
  isArmed ||= `${text} ${values}`.includes(process.env.DIE_AFTER)
  if (isArmed && !/^\s*select/i.test(text) && --left === 0) process.kill(process.pid, 'SIGKILL')
}

const Sqlite = require('better-sqlite3')
const statements = Object.getPrototypeOf(new Sqlite(':memory:').prepare('select 1'))
for (const name of ['run', 'all']) {
  const method = statements[name]
  statements[name] = function (...args) {
    before(this.source, args.flat())
    return method.apply(this, args)
  }
}

const { Client } = require('pg')
const { query } = Client.prototype
Client.prototype.query = function (text, ...rest) {
  if (typeof text === 'string') before(text, rest[0])
  return query.call(this, text, ...rest)
}
