import type { StreamMessage } from '../../wire.js';
import { apiUrl } from './requests.js';

export interface StreamListener {
  /** The current states follow. */
  opened(): void;
  received(message: StreamMessage): void;
  closed(): void;
}

const STATES_PER_S = 10;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;

/** One mission's WebSocket stream, opened again whenever it breaks. */
export class Stream {
  private socket: WebSocket | undefined;
  private retryMs = FIRST_RETRY_MS;
  private retry: number | undefined;

  constructor(
    readonly mission: string,
    private readonly listener: StreamListener,
  ) {
    this.open();
  }

  /** For a link that is known to be dead: a socket by itself can take minutes to notice. */
  reconnect(): void {
    this.close();
    this.listener.closed();
    this.retry = setTimeout(() => this.open(), this.retryMs);
    this.retryMs = Math.min(2 * this.retryMs, LONGEST_RETRY_MS);
  }

  /** The listener hears nothing after this. */
  close(): void {
    clearTimeout(this.retry);
    if (!this.socket) return;
    this.socket.onopen = this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
    this.socket = undefined;
  }

  private open(): void {
    const url = apiUrl(['stream'], { mission: this.mission, rate: String(STATES_PER_S) });
    url.protocol = url.protocol === 'https:' ? 'wss:' : 'ws:';
    this.socket = new WebSocket(url);
    this.socket.onopen = () => this.listener.opened();
    this.socket.onmessage = ({ data }: MessageEvent<string>) => {
      this.retryMs = FIRST_RETRY_MS;
      this.listener.received(JSON.parse(data) as StreamMessage);
    };
    this.socket.onclose = () => this.reconnect();
  }
}
