import type { Fleet } from '../../src/fleet/fleet.js';
import type { Api } from '../api.js';
import * as schemas from '../schemas.js';
import { Subscriber, type Subscription } from './subscriber.js';
import { refusePlainRequest } from './support.js';

const DEFAULT_RATE_HZ = 10;
const SILENCE_CHECK_MS = 500;

export function addStreamSocket(api: Api, fleet: Fleet): void {
  const subscribers = new Set<Subscriber>();
  fleet.notices.on('state', (vehicle) => {
    for (const subscriber of subscribers) subscriber.offerState(vehicle);
  });
  fleet.notices.on('event', (key, event) => {
    for (const subscriber of subscribers) subscriber.offer({ type: 'event', ...key, ...event });
  });
  fleet.notices.on('mission', (mission) => {
    for (const subscriber of subscribers) subscriber.offer({ type: 'mission', mission });
  });
  fleet.notices.on('removed', (vehicle) => {
    for (const subscriber of subscribers) {
      subscriber.forget(vehicle);
      subscriber.offer({ type: 'removed', ...vehicle.key });
    }
  });

  const silenceCheck = setInterval(() => fleet.noticeSilence(), SILENCE_CHECK_MS).unref();
  api.addHook('onClose', () => clearInterval(silenceCheck));

  api.route({
    method: 'GET',
    url: '/v1/stream',
    schema: {
      tags: ['live'],
      summary: 'WebSocket: states and events as they happen',
      description: 'The current states, then messages whose `type` is `state`, `event`, `mission` or `removed`.',
      querystring: schemas.query({
        mission: { type: 'string', description: 'All if left out. It need not exist yet' },
        vehicle: { type: 'string', description: 'Likewise' },
        rate: {
          type: 'number',
          minimum: 0.001,
          description: `States a second per vehicle; ${DEFAULT_RATE_HZ} by default`,
        },
      }),
      response: schemas.replies({ 101: { type: 'null', description: 'The socket is open' } }),
    },
    handler: refusePlainRequest,
    wsHandler(socket, request) {
      const subscription = { rate: DEFAULT_RATE_HZ, ...(request.query as Partial<Subscription>) };
      const subscriber = new Subscriber(socket, subscription, fleet.vehicles());
      subscribers.add(subscriber);
      socket.on('close', () => {
        subscribers.delete(subscriber);
        subscriber.stop();
      });
    },
  });
}
