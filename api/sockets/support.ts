import websocket from '@fastify/websocket';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { WebSocket } from 'ws';
import type { Api } from '../api.js';
import { problem, sendProblem } from '../problems.js';

const PING_INTERVAL_MS = 30_000;
const CLOSE_WAIT_MS = 1000;
const GOING_AWAY = 1001;

/** A peer that drove out of radio range never closes its socket, so one that is not heard from is dropped. */
function keepAlive(socket: WebSocket): void {
  let wasHeard = true;
  const hear = () => (wasHeard = true);
  const timer = setInterval(() => {
    if (wasHeard) socket.ping();
    else socket.terminate();
    wasHeard = false;
  }, PING_INTERVAL_MS);
  socket.on('pong', hear).on('message', hear);
  socket.on('close', () => clearInterval(timer));
}

async function closeAll(sockets: ReadonlySet<WebSocket>): Promise<void> {
  const closed = [...sockets].map((socket) => once(socket, 'close'));
  for (const socket of sockets) socket.close(GOING_AWAY, 'the service is stopping');
  await Promise.race([Promise.allSettled(closed), delay(CLOSE_WAIT_MS, undefined, { ref: false })]);
  for (const socket of sockets) socket.terminate();
}

export async function addWebSocketSupport(api: Api, maxPayload: number): Promise<void> {
  await api.register(websocket, {
    // One message a turn, so that a fast sender cannot hold up the others.
    options: { maxPayload, allowSynchronousEvents: false },
    // These are the peer's faults, such as a message over the limit; ws has begun to close with the fitting code.
    errorHandler: (error, socket, request) => {
      request.log.warn(`WebSocket ${request.url}: ${error.message}`);
      socket.close();
    },
    preClose: () => closeAll(api.websocketServer.clients),
  });
  api.websocketServer.on('connection', keepAlive);
}

export function refusePlainRequest(_request: FastifyRequest, reply: FastifyReply): void {
  sendProblem(reply.header('upgrade', 'websocket'), problem(426, 'this route is a WebSocket'));
}
