import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect } from 'node:net'
import { setTimeout } from 'node:timers/promises'
import WebSocket from 'ws'
import { item, queryMessage } from '../test/support/peer.js'
import { picker } from './data.js'

const IN_FLIGHT = 16

function post(path, type, body) {
  return Buffer.from(
    `POST ${path} HTTP/1.1\r\nhost: bench\r\ncontent-type: ${type}\r\ncontent-length: ${body.length}\r\n\r\n${body}`,
  )
}

/** Sealed beforehand, so that the load does not compete with the server for long. */
export function didcommRequests(peers, rows, { count = 20_000, items = 1 } = {}) {
  const pick = picker(rows)
  return Array.from({ length: count }, (_, at) => {
    const peer = peers[at % peers.length]
    const asked = Array.from({ length: items }, pick)
    const message = queryMessage(asked.map((each) => item(each.issuer, each.credential)))
    const [id, expected] = [
      message['@id'],
      asked.map((each) => (each.isValid ? '2' : '5')).join(''),
    ]
    const check = (body) => {
      const reply = peer.open(body)
      assert.equal(reply['~thread'].thid, id)
      assert.equal(reply.response.map((each) => each.status).join(''), expected)
    }
    const envelope = peer.seal(message)
    return {
      bytes: post('/didcomm', 'application/didcomm-envelope-enc', envelope),
      envelope,
      id,
      expected,
      check,
    }
  })
}

export function trqpRequests(authority, rows, expected = (each) => each.isValid) {
  return Array.from({ length: 20_000 }, picker(rows)).map((each) => {
    const body = {
      authority_id: authority,
      entity_id: each.issuer,
      action: 'issue',
      resource: each.credential,
    }
    const check = (reply) => assert.equal(JSON.parse(reply).authorized, expected(each))
    return { bytes: post('/authorization', 'application/json', JSON.stringify(body)), check }
  })
}

/** A bare HTTP/1.1 client: Node's own would be slower than the server it measures. */
async function lane(port) {
  const socket = connect(port, '127.0.0.1').setNoDelay()
  await once(socket, 'connect')
  let received = Buffer.alloc(0)
  let waiting
  socket.on('data', (chunk) => {
    received = received.length > 0 ? Buffer.concat([received, chunk]) : chunk
    const start = received.indexOf('\r\n\r\n') + 4
    const head = received.toString('latin1', 0, start)
    if (!(received.length >= start + Number(/content-length: (\d+)/i.exec(head)?.[1]))) return
    const body = received.subarray(start)
    received = Buffer.alloc(0)
    if (head.startsWith('HTTP/1.1 200')) waiting.resolve(body)
    else waiting.reject(new Error(head + body))
  })
  socket.on('close', () => waiting?.reject(new Error('the server closed the connection')))
  const send = (bytes) =>
    new Promise((resolve, reject) => {
      waiting = { resolve, reject }
      socket.write(bytes)
    })
  return { send, close: () => socket.destroy() }
}

/** Keeps requests in flight until `isDone(sent, seconds)`, checking every reply. */
export async function drive(url, requests, isDone, lanes = IN_FLIGHT, pauseMs = 0) {
  const sockets = await Promise.all(Array.from({ length: lanes }, () => lane(new URL(url).port)))
  const startedAt = performance.now()
  const seconds = () => (performance.now() - startedAt) / 1000
  let [sent, slowestMs] = [0, 0]
  const replies = []
  // Each lane keeps to its own requests, so no connection has two in flight.
  const work = async ({ send, close }, first) => {
    for (let at = first; !isDone(sent, seconds()); at += lanes) {
      sent++
      const { bytes, check } = requests[at % requests.length]
      const before = performance.now()
      replies.push([check, await send(bytes)])
      slowestMs = Math.max(slowestMs, performance.now() - before)
      if (pauseMs) await setTimeout(pauseMs)
    }
    close()
  }
  await Promise.all(sockets.map(work))
  const rate = sent / seconds()
  // Opening a reply costs as much as the server spent on it, so that waits until the clock has stopped.
  for (const [check, body] of replies) check(body)
  return { sent, slowestMs, rate }
}

/** Keeps one peer's requests in flight on one WebSocket for so long, and gives their rate. */
export async function pipeline(url, peer, requests, seconds) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/didcomm`)
  await once(socket, 'open')
  const expected = new Map(requests.map((each) => [each.id, each.expected]))
  const startedAt = performance.now()
  const replies = []
  let sent = 0
  const send = () => socket.send(requests[sent++ % requests.length].envelope)
  socket.on('message', (envelope) => {
    // Credo takes a socket's first message, so the rest follow only once that is answered.
    for (let more = replies.push(envelope) === 1 ? IN_FLIGHT : 1; more > 0; more--) {
      if (performance.now() - startedAt < seconds * 1000) send()
    }
    if (replies.length === sent) socket.close()
  })
  send()
  await once(socket, 'close')
  const rate = (sent * 1000) / (performance.now() - startedAt)
  assert.equal(replies.length, sent)
  for (const reply of replies.map((envelope) => peer.open(envelope))) {
    assert.equal(
      reply.response.map((each) => each.status).join(''),
      expected.get(reply['~thread'].thid),
    )
  }
  return rate
}
