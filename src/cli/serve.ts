import type { AddressInfo } from 'node:net';
import type { Api } from '../../api/api.js';
import { buildApp } from '../../api/app.js';
import { Fleet } from '../fleet/fleet.js';
import { openScratchStore, openStore } from '../fleet/store/sqlite-store.js';
import { InputError } from '../mission/input-error.js';
import type { Demo } from './demo.js';
import { readConfig } from './serve-config.js';

export interface ServeOptions {
  readonly host?: string;
  readonly port?: number;
  readonly data?: string;
  readonly config?: string;
  readonly demo?: boolean;
}

const DEFAULTS = { host: '127.0.0.1', port: 8080, data: 'navfuse-data' };

/** How long requests under way may take once the service is told to stop. */
const DRAIN_MS = 5000;

const LISTEN_FAULTS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use; stop what holds it, or choose another with --port',
  EACCES: 'this user may not open that port; choose one above 1023 with --port',
  EADDRNOTAVAIL: 'this machine has no such address; check --host',
  ENOTFOUND: 'that name is not known; check --host',
};

const LOOPBACK_FOR_WILDCARD: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

async function listen(api: Api, host: string, port: number): Promise<AddressInfo> {
  try {
    await api.listen({ host, port });
    return api.server.address() as AddressInfo;
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new InputError(`cannot listen on ${host} port ${port}: ${LISTEN_FAULTS[code] ?? message}`);
  }
}

function urlOf({ address, family, port }: AddressInfo): string {
  const host = LOOPBACK_FOR_WILDCARD[address] ?? address;
  return `http://${family === 'IPv6' ? `[${host}]` : host}:${port}`;
}

/** What to tell the operator of a service on this address, if others can reach it. */
export function exposureWarning(address: string): string | undefined {
  if (address === '::1' || /^(::ffff:)?127\./.test(address)) return undefined;
  return `warning: there is no access control, so anyone who can reach ${address} can read, change and delete everything`;
}

/** After the first signal, a second one ends the process at once. */
function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off('SIGINT', stop).off('SIGTERM', stop);
      resolve();
    };
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
}

async function drain(api: Api): Promise<void> {
  const deadline = setTimeout(() => api.server.closeAllConnections(), DRAIN_MS);
  await api.close();
  clearTimeout(deadline);
}

/** Runs until SIGINT or SIGTERM. */
export async function serve(options: ServeOptions): Promise<void> {
  const config = { ...DEFAULTS, ...(options.config !== undefined && readConfig(options.config)) };
  const isThrowaway = options.demo && options.data === undefined;
  const store = isThrowaway ? openScratchStore() : openStore(options.data ?? config.data);
  if (store.missions().length > 0) console.error('Fusing the stored measurements again, to carry on from there.');
  const fleet = new Fleet(store, config);
  const api = await buildApp(fleet, { log: process.stderr });

  let demo: Demo | undefined;
  try {
    const address = await listen(api, options.host ?? config.host, options.port ?? config.port);
    const stopped = stopSignal();
    const warning = exposureWarning(address.address);
    if (warning) console.error(warning);
    if (options.demo) {
      const { startDemo } = await import('./demo.js');
      demo = await startDemo(urlOf(address));
    }
    console.log(`navfuse is serving ${options.demo ? 'a simulated fleet ' : ''}at ${urlOf(address)}`);
    await stopped;
  } finally {
    await demo?.stop();
    await drain(api);
    fleet.close();
  }
}
