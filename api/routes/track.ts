import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Fleet } from '../../src/fleet/fleet.js';
import type { TrackRow } from '../../src/fleet/fusion.js';
import { trackColumns, trackHeader, trackRow } from '../../src/fleet/track-csv.js';
import type { Vehicle } from '../../src/fleet/vehicle.js';
import { FieldError } from '../../src/mission/field-error.js';
import type { Api } from '../api.js';
import { trackPoint } from '../replies.js';
import * as schemas from '../schemas.js';

interface TrackFormat {
  readonly type: string;
  write(vehicle: Vehicle, pages: Iterable<TrackRow[]>): Iterable<string>;
}

const FORMATS: Readonly<Record<'json' | 'csv', TrackFormat>> = {
  json: {
    type: 'application/json; charset=utf-8',
    *write({ key }, pages) {
      yield `{"mission":${JSON.stringify(key.mission)},"vehicle":${JSON.stringify(key.vehicle)},"track":[`;
      let separator = '';
      for (const page of pages) {
        yield separator + page.map((row) => JSON.stringify(trackPoint(row))).join(',');
        separator = ',';
      }
      yield ']}';
    },
  },
  csv: {
    type: 'text/csv; charset=utf-8',
    *write({ settings }, pages) {
      const columns = trackColumns(settings, settings);
      yield trackHeader(columns);
      for (const page of pages) yield page.map((row) => trackRow(row, columns)).join('');
    },
  },
};

/** Lets other requests in between the pieces, however fast the client reads. */
async function* inTurns(pieces: Iterable<string>): AsyncGenerator<string> {
  for (const piece of pieces) {
    yield piece;
    await nextTurn();
  }
}

export function addTrackRoute(api: Api, fleet: Fleet): void {
  api.route({
    method: 'GET',
    url: '/v1/missions/:mission/vehicles/:vehicle/track',
    schema: {
      tags: ['vehicles'],
      summary: 'Read the history',
      description: "The rows within the mission's lateness of the newest stamp may still change.",
      params: schemas.VehiclePath,
      querystring: schemas.query({
        from: { type: 'number', format: 'stamp', description: 'The first stamp, in seconds or as an ISO 8601 time' },
        to: { type: 'number', format: 'stamp', description: 'The last stamp, likewise' },
        format: { type: 'string', enum: ['json', 'csv'] },
      }),
      response: schemas.replies({
        200: {
          description: 'The track',
          content: { 'application/json': { schema: schemas.Track }, 'text/csv': { schema: { type: 'string' } } },
        },
      }),
    },
    handler({ params, query: { from = -Infinity, to = Infinity, format = 'json' } }, reply) {
      if (from > to) throw new FieldError(['from'], `is ${from}, which is after to, ${to}`);
      const vehicle = fleet.mission(params.mission).vehicle(params.vehicle);
      const text = FORMATS[format].write(vehicle, vehicle.track({ from, to }));
      return reply.type(FORMATS[format].type).send(Readable.from(inTurns(text), { objectMode: false }));
    },
  });
}
