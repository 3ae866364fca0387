import { paintLabel, type Scene } from './scene.js';

const HALF_DIAGONAL_PX = 6;

/** A diamond for each anchor that has a position; a hollow one where that is only a prior. */
export function paintAnchors(scene: Scene): void {
  const { context, viewport, theme, fleet } = scene;
  context.font = `11px ${theme.fontFamily}`;
  context.textAlign = 'center';
  for (const { id, position, sigma } of fleet.mission?.anchors ?? []) {
    if (!position) continue;
    const [x, y] = viewport.toPixels(position[0], position[1]);
    context.beginPath();
    context.moveTo(x, y - HALF_DIAGONAL_PX);
    context.lineTo(x + HALF_DIAGONAL_PX, y);
    context.lineTo(x, y + HALF_DIAGONAL_PX);
    context.lineTo(x - HALF_DIAGONAL_PX, y);
    context.closePath();
    context.fillStyle = sigma ? theme.ground : theme.anchor;
    context.fill();
    context.strokeStyle = theme.anchor;
    context.lineWidth = 1.5;
    context.stroke();
    context.fillStyle = theme.anchor;
    paintLabel(scene, id, x, y - HALF_DIAGONAL_PX - 6);
  }
}
