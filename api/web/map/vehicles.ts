import type { Fleet, Vehicle } from '../model/fleet.js';
import { errorEllipse, yawOf } from '../model/geometry.js';
import { paintLabel, type Scene, type Viewport } from './scene.js';

const FULL_TURN = 2 * Math.PI;
const DOT_RADIUS_PX = 6;
const SELECTION_RADIUS_PX = 17;
/** In a larger fleet the names would hide the vehicles, so only the selected one has its own. */
const MOST_LABELS = 40;
/** Pointing along +x, in pixels. */
const ARROW = [
  [12, 0],
  [-8, 8],
  [-4, 0],
  [-8, -8],
] as const;

function* placed(fleet: Fleet, viewport: Viewport): Generator<[Vehicle, number, number]> {
  for (const vehicle of fleet.vehicles.values()) {
    const { position } = vehicle.state;
    if (position) yield [vehicle, ...viewport.toPixels(position[0], position[1])];
  }
}

const colourOf = ({ state, colour }: Vehicle, { theme }: Scene) => (state.status === 'stale' ? theme.muted : colour);

/** True to scale, so one of a few centimetres hides under its vehicle until the view is close. */
export function paintEllipses(scene: Scene): void {
  const { context, viewport, fleet } = scene;
  const { pixelsPerMetre } = viewport;
  context.lineWidth = 1.5;
  for (const [vehicle, x, y] of placed(fleet, viewport)) {
    const ellipse = errorEllipse(vehicle.state);
    if (!ellipse) continue;
    context.beginPath();
    // The canvas's y axis points down, so angles change sign.
    context.ellipse(x, y, ellipse.major * pixelsPerMetre, ellipse.minor * pixelsPerMetre, -ellipse.angle, 0, FULL_TURN);
    context.fillStyle = context.strokeStyle = colourOf(vehicle, scene);
    context.globalAlpha = 0.14;
    context.fill();
    context.globalAlpha = 0.7;
    context.stroke();
  }
}

function traceMarker(context: CanvasRenderingContext2D, x: number, y: number, yaw: number | undefined): void {
  context.beginPath();
  if (yaw === undefined) {
    context.arc(x, y, DOT_RADIUS_PX, 0, FULL_TURN);
    return;
  }
  const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
  for (const [ahead, left] of ARROW) context.lineTo(x + ahead * cos - left * sin, y - ahead * sin - left * cos);
  context.closePath();
}

/** An arrow where the heading is known and a dot where it is not; hollow while the vehicle coasts. */
export function paintVehicles(scene: Scene): void {
  const { context, viewport, theme, fleet } = scene;
  context.font = `600 12px ${theme.fontFamily}`;
  context.textAlign = 'center';
  context.lineJoin = 'round';
  for (const [vehicle, x, y] of placed(fleet, viewport)) {
    const colour = colourOf(vehicle, scene);
    const isCoasting = vehicle.state.status === 'coasting';
    const isSelected = vehicle === fleet.selected;
    traceMarker(context, x, y, yawOf(vehicle.state));
    context.lineWidth = 4;
    context.strokeStyle = isCoasting ? colour : theme.ground;
    context.stroke();
    context.fillStyle = isCoasting ? theme.ground : colour;
    context.fill();
    context.fillStyle = isSelected ? colour : theme.text;
    if (isSelected || fleet.vehicles.size <= MOST_LABELS) {
      paintLabel(scene, vehicle.state.vehicle, x, y + SELECTION_RADIUS_PX + 9);
    }
  }
}

/** The vehicle nearest to a pixel, if it is within a finger's reach. */
export function vehicleAt(fleet: Fleet, viewport: Viewport, pixel: { x: number; y: number }): Vehicle | undefined {
  let nearest: Vehicle | undefined;
  let reach = SELECTION_RADIUS_PX;
  for (const [vehicle, x, y] of placed(fleet, viewport)) {
    const distance = Math.hypot(x - pixel.x, y - pixel.y);
    if (distance <= reach) [nearest, reach] = [vehicle, distance];
  }
  return nearest;
}
