/** A UART wants every key as it is pressed; semihosting reads edited lines, as a host program does. */
export type InputStyle = 'keys' | 'lines';

export interface InputSource {
  /** A person is there to type. */
  readonly interactive: boolean;
  /** The guest wants input and none is queued. */
  request(style: InputStyle): void;
}

/** Console input that the guest has not taken yet. Without a source, the input is at its end. */
export class Input {
  source: InputSource | undefined;
  /** Called when bytes arrive or the input ends. */
  onChange: () => void = () => {};
  private queued: Uint8Array = new Uint8Array(0);
  private sourceEnded = false;

  get length(): number {
    return this.queued.length;
  }

  /** Nothing is queued and nothing more will come. */
  get ended(): boolean {
    return this.queued.length === 0 && (this.sourceEnded || !this.source);
  }

  push(bytes: Uint8Array): void {
    this.queued = Buffer.concat([this.queued, bytes]);
    this.onChange();
  }

  end(): void {
    this.sourceEnded = true;
    this.onChange();
  }

  /** A copy of up to `limit` queued bytes. If there are none, the source is asked for more. */
  peek(limit: number, style: InputStyle): Uint8Array {
    if (this.queued.length === 0 && !this.ended) this.source?.request(style);
    return new Uint8Array(this.queued.subarray(0, limit));
  }

  consume(count: number): void {
    this.queued = this.queued.subarray(count);
  }
}
