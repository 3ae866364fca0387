import type { EventMessage } from '../../wire.js';
import { formatStamp } from '../format.js';
import type { Fleet } from '../model/fleet.js';
import { byId, element, type Tone, toned } from './dom.js';

const EVENT_TONES: Partial<Record<EventMessage['kind'], Tone>> = {
  started: 'good',
  'heading-found': 'good',
  'source-recovered': 'good',
  reset: 'doubtful',
  'clock-jump': 'doubtful',
  restart: 'bad',
  'source-faulty': 'bad',
};

function itemOf({ t, kind, vehicle, message }: EventMessage): HTMLElement {
  const text = element('span', '', element('b', '', vehicle), ` ${message}`);
  return toned(element('li', '', element('time', '', formatStamp(t)), text), EVENT_TONES[kind] ?? 'neutral');
}

export function eventsPanel(fleet: Fleet): () => void {
  const list = byId('events');
  let shown = fleet.events;

  return () => {
    if (fleet.events === shown) return;
    shown = fleet.events;
    list.replaceChildren(...shown.map(itemOf));
  };
}
