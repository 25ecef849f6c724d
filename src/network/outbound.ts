import type { IncomingHttpHeaders } from 'node:http'

export interface OutboundRequest {
  url: string
  /** With a body the request is a POST, and follows no redirect. */
  body?: string
  headers?: Record<string, string>
}

export interface OutboundReply {
  status: number
  headers: IncomingHttpHeaders
  body: Buffer<ArrayBuffer>
}

/** The guarded client that every outbound request goes through. */
export type Send = (request: OutboundRequest) => Promise<OutboundReply>
