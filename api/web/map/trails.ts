import type { Vehicle } from '../model/fleet.js';
import { TRAIL_LENGTH_S } from '../model/trail.js';
import type { Scene } from './scene.js';

/** A trail fades in this many steps, each one stroke. */
const SHADES = 8;
/** The way between two points further apart than this is not known. */
const LONGEST_STEP_S = 5;

function paintTrail({ context, viewport, fleet }: Scene, vehicle: Vehicle): void {
  const { t: now, position } = vehicle.state;
  if (now === null || !position) return;
  const points = [...vehicle.trail.points, { t: now, x: position[0], y: position[1] }];
  const shadeOf = (t: number) => Math.max(1, Math.ceil(SHADES * Math.min(1, 1 - (now - t) / TRAIL_LENGTH_S)));
  const strength = fleet.selected && fleet.selected !== vehicle ? 0.5 : 0.9;
  context.strokeStyle = vehicle.colour;

  for (let next = 1; next < points.length;) {
    const shade = shadeOf(points[next].t);
    context.beginPath();
    context.moveTo(...viewport.toPixels(points[next - 1].x, points[next - 1].y));
    do {
      const { t, x, y } = points[next];
      if (t - points[next - 1].t > LONGEST_STEP_S) context.moveTo(...viewport.toPixels(x, y));
      else context.lineTo(...viewport.toPixels(x, y));
    } while (++next < points.length && shadeOf(points[next].t) === shade);
    context.globalAlpha = (strength * shade) / SHADES;
    context.stroke();
  }
}

export function paintTrails(scene: Scene): void {
  scene.context.lineWidth = 2.5;
  scene.context.lineJoin = 'round';
  for (const vehicle of scene.fleet.vehicles.values()) paintTrail(scene, vehicle);
}
