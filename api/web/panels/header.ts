import type { Connection, Fleet } from '../model/fleet.js';
import { byId, setChildren, setText, type Tone, toned } from './dom.js';

const CONNECTION_TONES: Record<Connection, Tone> = { connecting: 'neutral', live: 'good', disconnected: 'bad' };

/** The mission chooser and the state of the connection. */
export function headerPanel(fleet: Fleet, choose: (mission: string) => void): () => void {
  const chooser = byId('missions') as HTMLSelectElement;
  const connection = byId('connection');
  chooser.addEventListener('change', () => choose(chooser.value));

  return () => {
    const { missions = [], missionName = '' } = fleet;
    const options = missions.map(({ name }) => new Option(name, name));
    setChildren(chooser, options);
    if (chooser.value !== missionName) chooser.value = missionName;
    chooser.hidden = missions.length === 0;
    setText(toned(connection, CONNECTION_TONES[fleet.connection]), fleet.connection);
    document.title = missionName ? `${missionName} · navfuse` : 'navfuse';
  };
}
