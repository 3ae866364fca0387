import { formatLength } from '../format.js';
import type { Fleet } from '../model/fleet.js';
import { element, setText } from '../panels/dom.js';
import { paintAnchors } from './anchors.js';
import { Camera } from './camera.js';
import { cellSize, paintGrid } from './grid.js';
import { type Painter, readTheme } from './scene.js';
import { paintTrails } from './trails.js';
import { paintEllipses, paintVehicles, vehicleAt } from './vehicles.js';

/** From the bottom up. */
const PAINTERS: readonly Painter[] = [paintGrid, paintTrails, paintEllipses, paintAnchors, paintVehicles];

function createMap(container: HTMLElement, scale: HTMLElement): L.Map {
  const map = L.map(container, {
    crs: L.CRS.Simple,
    center: [0, 0],
    zoom: 4,
    minZoom: -14,
    maxZoom: 11,
    zoomSnap: 0,
    wheelPxPerZoomLevel: 40,
    // Leaflet animates a zoom by stretching its panes, and the scene is in none of them.
    zoomAnimation: false,
    zoomControl: false,
    attributionControl: false,
  });
  L.control.zoom({ position: 'topright' }).addTo(map);
  Object.assign(new L.Control({ position: 'bottomright' }), { onAdd: () => scale }).addTo(map);
  return map;
}

/** Leaflet handles panning and zooming. Everything on the map is painted on one canvas, at most once a frame. */
export function showMap(container: HTMLElement, fitButton: HTMLElement, fleet: Fleet): void {
  const scale = element('div', 'scale');
  const canvas = container.appendChild(element('canvas', 'scene'));
  const context = canvas.getContext('2d')!;
  const map = createMap(container, scale);
  const camera = new Camera(map, fleet);
  let theme = readTheme();
  let isFrameDue = false;

  function paint(): void {
    camera.update();
    isFrameDue = false;
    const { viewport } = camera;
    const [width, height] = [viewport.width, viewport.height].map((pixels) => Math.round(pixels * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, viewport.width, viewport.height);
    for (const painter of PAINTERS) {
      context.save();
      painter({ context, viewport, theme, fleet });
      context.restore();
    }
    setText(scale, formatLength(cellSize(viewport)));
    scale.style.width = `${cellSize(viewport) * viewport.pixelsPerMetre}px`;
    fitButton.ariaPressed = String(camera.mode === 'all');
  }

  function repaint(): void {
    if (!isFrameDue) requestAnimationFrame(paint);
    isFrameDue = true;
  }

  fleet.onChange(repaint);
  map.on('move resize', repaint);
  map.on('click', ({ containerPoint }) =>
    fleet.select(vehicleAt(fleet, camera.viewport, containerPoint)?.state.vehicle),
  );
  fitButton.addEventListener('click', () => {
    camera.showAll();
    repaint();
  });
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => {
    theme = readTheme();
    repaint();
  });
  repaint();
}
