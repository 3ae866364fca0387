import type { EventMessage, MissionReply, VehicleState } from '../../wire.js';
import { Trail } from './trail.js';

export interface Vehicle {
  state: VehicleState;
  readonly trail: Trail;
  readonly colour: string;
}

export type Connection = 'connecting' | 'live' | 'disconnected';

const KEPT_EVENTS = 100;
/** Of middle brightness, so that they stand out on both the light and the dark ground. */
const COLOURS = ['#2f7de1', '#e8710a', '#14a38b', '#b455d9', '#e0457b', '#7ba314', '#1aa5d1', '#c79a0e'];

/** All that the page knows. The map and the panels only read it, and redraw when it says so. */
export class Fleet {
  connection: Connection = 'connecting';
  /** Undefined until the service has answered. */
  missions: readonly MissionReply[] | undefined;
  missionName: string | undefined;
  readonly vehicles = new Map<string, Vehicle>();
  selectedId: string | undefined;
  /** Newest first. */
  events: readonly EventMessage[] = [];

  private readonly colours = new Map<string, string>();
  private readonly listeners: (() => void)[] = [];

  get mission(): MissionReply | undefined {
    return this.missions?.find(({ name }) => name === this.missionName);
  }

  get selected(): Vehicle | undefined {
    return this.selectedId === undefined ? undefined : this.vehicles.get(this.selectedId);
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  changed(): void {
    for (const listener of this.listeners) listener();
  }

  setConnection(connection: Connection): void {
    this.connection = connection;
    this.changed();
  }

  setMissions(missions: readonly MissionReply[]): void {
    this.missions = missions;
    this.changed();
  }

  showMission(name: string | undefined): void {
    this.missionName = name;
    this.selectedId = undefined;
    this.events = [];
    this.colours.clear();
    this.clearVehicles();
  }

  select(id: string | undefined): void {
    this.selectedId = id;
    this.changed();
  }

  update(state: VehicleState): Vehicle {
    const vehicle = this.vehicles.get(state.vehicle) ?? {
      state,
      trail: new Trail(),
      colour: this.colourOf(state.vehicle),
    };
    vehicle.state = state;
    if (state.position && state.t !== null) {
      vehicle.trail.extend({ t: state.t, x: state.position[0], y: state.position[1] });
    }
    this.vehicles.set(state.vehicle, vehicle);
    this.changed();
    return vehicle;
  }

  remove(id: string): void {
    this.vehicles.delete(id);
    this.changed();
  }

  clearVehicles(): void {
    this.vehicles.clear();
    this.changed();
  }

  record(event: EventMessage): void {
    this.events = [event, ...this.events].slice(0, KEPT_EVENTS);
    this.changed();
  }

  /** A vehicle keeps its colour through a reconnection. */
  private colourOf(id: string): string {
    const colour = this.colours.get(id) ?? COLOURS[this.colours.size % COLOURS.length];
    this.colours.set(id, colour);
    return colour;
  }
}
