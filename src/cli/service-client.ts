/** JSON over HTTP to a navfuse service, with patience for one that is busy or restarting. */
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../mission/input-error.js';

export interface Reply {
  readonly status: number;
  readonly body: unknown;
}

const REQUEST_TIMEOUT_MS = 60_000;
/** How long one request is tried again, in all. */
const PATIENCE_MS = 120_000;
const FIRST_BACKOFF_MS = 250;
const MAX_BACKOFF_MS = 5000;
const BUSY_STATUSES = [429, 503];

function baseOf(url: string): string {
  const full = url.includes('://') ? url : `http://${url}`;
  const parsed = URL.canParse(full) ? new URL(full) : undefined;
  if (parsed === undefined || !['http:', 'https:'].includes(parsed.protocol) || parsed.username !== '') {
    throw new InputError('--url must be the address of a service, such as http://127.0.0.1:8080');
  }
  return parsed.origin + parsed.pathname.replace(/(\/v1)?\/*$/, '');
}

/** The header holds seconds or a date. */
export function retryAfterMs(header: string | null, now: number): number | undefined {
  if (header === null) return undefined;
  const wait = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - now;
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}

/** `fetch` says "fetch failed" and keeps the reason in `cause`. */
function reasonOf(error: unknown): string {
  const { name, message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
  if (name === 'TimeoutError') return `no answer in ${REQUEST_TIMEOUT_MS / 1000} s`;
  if (cause?.code === 'ECONNREFUSED') return 'connection refused';
  return cause?.message.trim() || (cause?.code ?? message);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The `detail` of RFC 9457, with the status. */
export function describeReply({ status, body }: Reply): string {
  const { detail } = (body ?? {}) as { detail?: unknown };
  return typeof detail === 'string' ? `${detail} (HTTP ${status})` : `HTTP ${status}; is that a navfuse service?`;
}

export class ServiceClient {
  readonly url: string;
  #hasAnswered = false;

  constructor(url: string) {
    this.url = baseOf(url);
  }

  /** Sending again is safe: the service drops a measurement that it already has. */
  async request(method: string, path: string, body?: unknown): Promise<Reply> {
    const deadline = performance.now() + PATIENCE_MS;
    for (let backoff = FIRST_BACKOFF_MS; ; backoff = Math.min(2 * backoff, MAX_BACKOFF_MS)) {
      let wait = backoff;
      let trouble: string;
      try {
        const response = await this.#fetch(method, path, body);
        const reply = { status: response.status, body: parseJson(await response.text()) };
        this.#hasAnswered = true;
        if (!BUSY_STATUSES.includes(reply.status)) return reply;
        wait = Math.max(backoff, retryAfterMs(response.headers.get('retry-after'), Date.now()) ?? 0);
        trouble = `stays busy: ${describeReply(reply)}`;
      } catch (error) {
        if (!this.#hasAnswered) {
          throw new InputError(`no service at ${this.url} (${reasonOf(error)}); start one with "navfuse serve"`);
        }
        trouble = `is gone (${reasonOf(error)})`;
        if (backoff === FIRST_BACKOFF_MS) console.error(`warning: the service ${trouble}; trying again`);
      }
      if (performance.now() + wait > deadline) throw new InputError(`the service at ${this.url} ${trouble}`);
      await sleep(wait);
    }
  }

  /** The body of a successful reply; any other is an InputError. */
  bodyOf<Body>(reply: Reply, action: string): Body {
    if (reply.status < 300 && typeof reply.body === 'object' && reply.body !== null) return reply.body as Body;
    throw new InputError(`cannot ${action} at ${this.url}: ${describeReply(reply)}`);
  }

  #fetch(method: string, path: string, body: unknown): Promise<Response> {
    return fetch(`${this.url}/v1${path}`, {
      method,
      redirect: 'manual',
      signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
      ...(body !== undefined && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }),
    });
  }
}
