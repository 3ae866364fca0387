/** A simulated fleet that uses the service as any real one would: over HTTP, in real time. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { MissionReply, Problem } from '../../api/wire.js';
import { InputError } from '../mission/input-error.js';
import type { MeasurementRow } from '../mission/measurement.js';
import type { Mission } from '../mission/mission.js';
import type { Scenario } from '../simulation/scenario.js';
import { FLEET } from '../simulation/scenarios/fleet.js';
import { yard } from '../simulation/scenarios/yard.js';
import { type Reading, simulate } from '../simulation/simulate.js';

export interface Demo {
  /** Resolves once nothing is being sent any more. */
  stop(): Promise<void>;
}

const MISSION: Mission = { ...yard.mission, name: 'demo' };
const MISSION_PATH = `missions/${MISSION.name}`;
/** The robots set off this long ago, so that the map opens on trails and known headings. */
const HEAD_START_S = 20;
const SEND_EVERY_MS = 100;
const RETRY_AFTER_MS = 1000;
const LONGEST_BATCH = 500;

type Request = (method: string, path: string, body?: unknown) => Promise<Response>;

async function failureOf(response: Response): Promise<string> {
  const problem = (await response.json().catch(() => null)) as Partial<Problem> | null;
  return `${response.status} ${problem?.detail ?? response.statusText}`;
}

async function expectSuccess(reply: Promise<Response>): Promise<void> {
  const response = await reply;
  if (!response.ok) throw new InputError(`The service refused the demo: ${await failureOf(response)}`);
  await response.arrayBuffer();
}

/** An earlier demo is deleted, since its robots stopped elsewhere. Someone's own mission of that name is not. */
async function createMission(request: Request): Promise<void> {
  const existing = await request('GET', MISSION_PATH);
  const { origin } = (await existing.json()) as Partial<MissionReply>;
  if (existing.ok) {
    if (!isDeepStrictEqual(origin, MISSION.origin)) {
      throw new InputError(`The store has a mission "${MISSION.name}" that is not the demo; use another --data`);
    }
    await expectSuccess(request('DELETE', MISSION_PATH));
  }
  await expectSuccess(request('POST', 'missions', MISSION));
  for (const [vehicle, { mission }] of Object.entries(FLEET)) {
    const setup = { motion: mission.motion, sensors: mission.sensors };
    await expectSuccess(request('PUT', `${MISSION_PATH}/vehicles/${vehicle}`, setup));
  }
}

/** For ever: the rows that have become due since the batch before. */
function* batchesOf(readings: Iterable<Reading>, now: () => number): Generator<MeasurementRow[]> {
  let batch: MeasurementRow[] = [];
  let due = now();
  for (const { row, measurement } of readings) {
    while (measurement.t > due || batch.length === LONGEST_BATCH) {
      yield batch;
      batch = [];
      due = now();
    }
    batch.push(row);
  }
}

/** Tries until the service has the batch, or refuses it for good. */
async function deliver(post: () => Promise<Response>, signal: AbortSignal): Promise<void> {
  for (;;) {
    const response = await post().catch(() => undefined);
    if (response && response.status < 500 && response.status !== 429) return expectSuccess(Promise.resolve(response));
    await response?.body?.cancel();
    await sleep(RETRY_AFTER_MS, undefined, { signal });
  }
}

export async function startDemo(url: string | URL): Promise<Demo> {
  const stopping = new AbortController();
  const request: Request = (method, path, body) =>
    fetch(new URL(`/v1/${path}`, url), {
      method,
      ...(body !== undefined && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }),
    });
  await createMission(request);

  // Unix time that never jumps, whatever happens to the machine's clock.
  const now = () => (performance.timeOrigin + performance.now()) / 1000;
  const startTime = Math.floor(now()) - HEAD_START_S;

  async function drive(vehicle: string, scenario: Scenario, seed: number): Promise<void> {
    const { signal } = stopping;
    const path = `${MISSION_PATH}/vehicles/${vehicle}/measurements`;
    try {
      for (const batch of batchesOf(simulate({ ...scenario, startTime }, seed).readings(), now)) {
        if (batch.length > 0) await deliver(() => request('POST', path, batch), signal);
        await sleep(batch.length === LONGEST_BATCH ? 0 : SEND_EVERY_MS, undefined, { signal });
      }
    } catch (error) {
      if (!signal.aborted) console.error(`Demo robot ${vehicle} stops. ${(error as Error).message}`);
    }
  }

  const robots = Object.entries(FLEET).map(([vehicle, scenario], seed) => drive(vehicle, scenario, seed));
  return {
    async stop() {
      stopping.abort();
      await Promise.all(robots);
    },
  };
}
