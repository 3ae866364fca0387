import { showMap } from './map/map-view.js';
import { Feed } from './model/feed.js';
import { Fleet } from './model/fleet.js';
import { byId } from './panels/dom.js';
import { eventsPanel } from './panels/events.js';
import { headerPanel } from './panels/header.js';
import { noticesPanel } from './panels/notices.js';
import { vehiclesPanel } from './panels/vehicles.js';

/** Figures that change faster than this cannot be read. */
const PANEL_DELAY_MS = 200;

const address = new URL(location.href);
const fleet = new Fleet();
const feed = new Feed(fleet, address.searchParams.get('mission') ?? undefined);

function chooseMission(name: string): void {
  feed.choose(name);
  address.searchParams.set('mission', name);
  history.replaceState(null, '', address);
}

const panels = [headerPanel(fleet, chooseMission), vehiclesPanel(fleet), eventsPanel(fleet), noticesPanel(fleet)];
let pendingRender: number | undefined;

function renderPanels(): void {
  pendingRender = undefined;
  for (const render of panels) render();
}

fleet.onChange(() => (pendingRender ??= setTimeout(renderPanels, PANEL_DELAY_MS)));
renderPanels();
showMap(byId('map'), byId('fit'), fleet);
