import type { TextDecoder } from 'node:util';
import { decoderFor, SIGNATURE_BYTES } from './encoding.js';

/** Longer lines are cut to one character more than this, so that a file without line ends cannot fill the memory. */
export const MAX_LINE_LENGTH = 65_536;

function cut(line: string): string {
  return line.length > MAX_LINE_LENGTH ? line.slice(0, MAX_LINE_LENGTH + 1) : line;
}

/** Bytes in, lines out, in any Unicode encoding and with any line ends, wherever the chunks break. */
export class LineSplitter {
  #head: Uint8Array = new Uint8Array(0);
  #decoder: TextDecoder | undefined;
  #unfinished = '';
  #afterCarriageReturn = false;

  /** Returns the lines that these bytes complete. It keeps no reference to `bytes`. */
  push(bytes: Uint8Array): string[] {
    if (this.#decoder) return this.#split(this.#decoder.decode(bytes, { stream: true }));
    this.#head = Buffer.concat([this.#head, bytes]);
    if (this.#head.length < SIGNATURE_BYTES) return [];
    this.#decoder = decoderFor(this.#head);
    return this.push(this.#head);
  }

  /** Returns the remaining lines. The last is what follows the final line end, so it is usually empty. */
  end(): string[] {
    const rest = this.#decoder ? this.#decoder.decode() : decoderFor(this.#head).decode(this.#head);
    return [...this.#split(rest), this.#unfinished];
  }

  #split(decoded: string): string[] {
    if (decoded === '') return [];
    let text = this.#afterCarriageReturn && decoded.startsWith('\n') ? decoded.slice(1) : decoded;
    this.#afterCarriageReturn = text.endsWith('\r');
    if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n');

    const lines = (this.#unfinished + text).split('\n').map(cut);
    this.#unfinished = lines.pop() ?? '';
    return lines;
  }
}
