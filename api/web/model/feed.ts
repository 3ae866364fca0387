import type { StreamMessage } from '../../wire.js';
import { readMissions, readTrack } from '../client/requests.js';
import { Stream } from '../client/stream.js';
import type { Fleet, Vehicle } from './fleet.js';
import { TRAIL_LENGTH_S } from './trail.js';

/** Finds other missions, of which the stream says nothing, and doubles as a heartbeat. */
const POLL_EVERY_MS = 2000;
/** In a larger fleet, trails grow from the moment the page opens. */
const MOST_BACKFILLED_TRAILS = 24;

/** Keeps a Fleet up to date with the service. */
export class Feed {
  private stream: Stream | undefined;
  private latestRefresh = 0;

  /** Shows `wanted` whenever there is a mission of that name, and otherwise any. */
  constructor(
    private readonly fleet: Fleet,
    private wanted: string | undefined,
  ) {
    void this.poll();
  }

  choose(mission: string): void {
    this.wanted = mission;
    this.openBestMission();
  }

  private async poll(): Promise<void> {
    await this.refreshMissions();
    setTimeout(() => void this.poll(), POLL_EVERY_MS);
  }

  private async refreshMissions(): Promise<void> {
    const refresh = ++this.latestRefresh;
    const missions = await readMissions().catch(() => undefined);
    if (refresh !== this.latestRefresh) return;
    if (!missions) {
      if (this.fleet.connection === 'live') this.stream?.reconnect();
      this.fleet.setConnection('disconnected');
      return;
    }
    this.fleet.setMissions(missions);
    this.openBestMission();
    if (!this.stream) this.fleet.setConnection('live');
  }

  private openBestMission(): void {
    const { fleet } = this;
    const names = fleet.missions?.map(({ name }) => name) ?? [];
    const name = [this.wanted, fleet.missionName].find((choice) => choice && names.includes(choice)) ?? names.at(0);
    if (name === fleet.missionName) return;
    this.stream?.close();
    this.stream = undefined;
    fleet.showMission(name);
    if (name === undefined) return;
    fleet.setConnection('connecting');
    this.stream = new Stream(name, {
      opened: () => {
        // Vehicles may have been deleted in the meantime; those that are left come again at once.
        fleet.clearVehicles();
        fleet.setConnection('live');
      },
      received: (message) => this.take(message),
      closed: () => fleet.setConnection('disconnected'),
    });
  }

  private take(message: StreamMessage): void {
    const { fleet } = this;
    switch (message.type) {
      case 'state': {
        const isNew = !fleet.vehicles.has(message.vehicle);
        const vehicle = fleet.update(message);
        if (isNew && fleet.vehicles.size <= MOST_BACKFILLED_TRAILS) void this.backfill(vehicle);
        break;
      }
      case 'event':
        fleet.record(message);
        break;
      case 'removed':
        fleet.remove(message.vehicle);
        break;
      case 'mission':
        void this.refreshMissions();
    }
  }

  private async backfill({ state: { mission, vehicle, t, position }, trail }: Vehicle): Promise<void> {
    if (t === null || !position) return;
    // Without its history the trail only starts later.
    const track = await readTrack(mission, vehicle, t - TRAIL_LENGTH_S, t).catch(() => []);
    const current = track.filter(({ segment }) => segment === track.at(-1)?.segment);
    trail.backfill(current.flatMap(({ t, position }) => (position ? { t, x: position[0], y: position[1] } : [])));
    this.fleet.changed();
  }
}
