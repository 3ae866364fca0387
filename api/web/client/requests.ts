/** The routes of the public API that the page reads. */
import type { MissionList, MissionReply, Track, TrackPoint } from '../../wire.js';

const TIMEOUT_MS = 8000;

/** Relative to the page, so that it works behind a proxy that adds a prefix. */
export function apiUrl(path: readonly string[], query: Record<string, string> = {}): URL {
  const url = new URL(`v1/${path.map(encodeURIComponent).join('/')}`, document.baseURI);
  url.search = new URLSearchParams(query).toString();
  return url;
}

async function read<Reply>(url: URL): Promise<Reply> {
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error(`${url.pathname} answered ${response.status}`);
  return (await response.json()) as Reply;
}

export async function readMissions(): Promise<readonly MissionReply[]> {
  return (await read<MissionList>(apiUrl(['missions']))).missions;
}

export async function readTrack(
  mission: string,
  vehicle: string,
  from: number,
  to: number,
): Promise<readonly TrackPoint[]> {
  const span = { from: from.toFixed(3), to: to.toFixed(3) };
  return (await read<Track>(apiUrl(['missions', mission, 'vehicles', vehicle, 'track'], span))).track;
}
