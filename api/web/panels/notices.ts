import type { Fleet } from '../model/fleet.js';
import { byId, setText } from './dom.js';

/** Says why the map is empty or stands still, and what to do about it. */
export function noticesPanel(fleet: Fleet): () => void {
  setText(byId('service-url'), new URL('.', document.baseURI).href.replace(/\/$/, ''));

  return () => {
    const { connection, missions, mission, vehicles } = fleet;
    document.body.classList.toggle('disconnected', connection === 'disconnected');
    byId('offline').hidden = connection !== 'disconnected';
    byId('no-missions').hidden = !(connection === 'live' && missions?.length === 0);
    byId('no-vehicles').hidden = !(connection === 'live' && mission && vehicles.size === 0);
    setText(byId('mission-name'), mission?.name ?? '');
  };
}
