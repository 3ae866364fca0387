import type { FastifyRequest } from 'fastify';
import type { Fleet } from '../../src/fleet/fleet.js';
import type { VehicleKey } from '../../src/fleet/store/store.js';
import type { Api } from '../api.js';
import { problemOf } from '../problems.js';
import { parseJson } from '../requests.js';
import * as schemas from '../schemas.js';
import type { IngestMessage } from '../wire.js';
import { refusePlainRequest } from './support.js';

/** A sender that leaves this much of its answers unread is not read either, until it catches up. */
const MAX_UNREAD_BYTES = 256 * 1024;

export function addIngestSocket(api: Api, fleet: Fleet): void {
  function answerTo(message: Buffer, request: FastifyRequest): IngestMessage {
    const { mission, vehicle } = request.params as VehicleKey;
    try {
      return { type: 'ack', ...fleet.mission(mission).ingest(vehicle, parseJson(message.toString())) };
    } catch (error) {
      return { type: 'error', problem: problemOf(error, request) };
    }
  }

  api.route({
    method: 'GET',
    url: '/v1/missions/:mission/vehicles/:vehicle/ingest',
    schema: {
      tags: ['vehicles'],
      summary: 'WebSocket: send batches of measurements',
      description: 'Each message is a batch. Each is answered in order, with the `type` `ack` or `error`.',
      params: schemas.VehiclePath,
      response: schemas.replies({ 101: { type: 'null', description: 'The socket is open' } }),
    },
    preHandler({ params }, _reply, done) {
      fleet.mission(params.mission).checkVehicleId(params.vehicle);
      done();
    },
    handler: refusePlainRequest,
    wsHandler(socket, request) {
      const isBacklogged = () => socket.bufferedAmount > MAX_UNREAD_BYTES;
      socket.on('message', (message: Buffer) => {
        if (socket.readyState !== socket.OPEN) return;
        socket.send(JSON.stringify(answerTo(message, request)), () => {
          if (socket.isPaused && !isBacklogged()) socket.resume();
        });
        if (isBacklogged()) socket.pause();
      });
    },
  });
}
