import type { Fleet } from '../model/fleet.js';
import { Viewport } from './scene.js';

/** `all` keeps the whole mission in view, `follow` the selected vehicle; `free` leaves the view to the user. */
type Mode = 'all' | 'follow' | 'free';

const CLOSEST_FIT_ZOOM = 6;
/** Shares of the map's size: what a fit leaves free at each edge, and how close to one anything may come. */
const FIT_MARGIN = 0.09;
const VISIBLE_MARGIN = 0.04;

/** In Leaflet's plain coordinate system, latitude is y and longitude is x, and zoom 0 is one pixel a metre. */
const placeOf = ([x, y]: readonly number[]) => L.latLng(y, x);

/** Decides what part of the mission the map shows. */
export class Camera {
  mode: Mode = 'all';
  private moving = false;
  private fitted = false;
  private missionName: string | undefined;
  private selectedId: string | undefined;

  constructor(
    private readonly map: L.Map,
    private readonly fleet: Fleet,
  ) {
    map.on('dragstart', () => (this.mode = 'free'));
    map.on('keydown', ({ originalEvent }) => {
      if (originalEvent.key.startsWith('Arrow')) this.mode = 'free';
    });
    map.on('zoomstart', () => {
      if (!this.moving && this.mode === 'all') this.mode = 'free';
    });
    map.on('resize', () => (this.fitted = false));
  }

  get viewport(): Viewport {
    const { x: width, y: height } = this.map.getSize();
    const corner = this.map.containerPointToLatLng([0, 0]);
    return new Viewport(width, height, corner.lng, corner.lat, 2 ** this.map.getZoom());
  }

  showAll(): void {
    this.mode = 'all';
    this.fitted = false;
  }

  /** Call before each frame. */
  update(): void {
    const { missionName, selectedId, selected } = this.fleet;
    if (selectedId !== this.selectedId) {
      if (selectedId !== undefined) this.mode = 'follow';
      else if (this.mode === 'follow') this.mode = 'free';
    }
    if (missionName !== this.missionName) this.showAll();
    this.missionName = missionName;
    this.selectedId = selectedId;

    this.moving = true;
    if (this.mode === 'all') this.fit();
    if (this.mode === 'follow' && selected?.state.position) {
      this.map.panTo(placeOf(selected.state.position), { animate: false });
    }
    this.moving = false;
  }

  /** The view stands still until something is about to leave it. */
  private fit(): void {
    const { mission, vehicles } = this.fleet;
    const anchors = mission?.anchors.map(({ position }) => position) ?? [];
    const positions = [...vehicles.values()].map(({ state }) => state.position);
    const places = [...anchors, ...positions].flatMap((position) => (position ? placeOf(position) : []));
    if (places.length === 0 || (this.fitted && places.every((place) => this.shows(place)))) return;

    const bounds = L.latLngBounds(places);
    for (const { trail } of vehicles.values()) for (const { x, y } of trail.points) bounds.extend(placeOf([x, y]));
    const padding = this.map.getSize().multiplyBy(FIT_MARGIN);
    this.map.fitBounds(bounds, { padding, maxZoom: CLOSEST_FIT_ZOOM, animate: false });
    this.fitted = true;
  }

  private shows(place: L.LatLng): boolean {
    const margin = this.map.getSize().multiplyBy(VISIBLE_MARGIN);
    return L.bounds(margin, this.map.getSize().subtract(margin)).contains(this.map.latLngToContainerPoint(place));
  }
}
