export type Stream = 'stdout' | 'stderr';

/** May keep the bytes. */
export type OutputSink = (bytes: Uint8Array, stream: Stream) => void;

const BUFFER_SIZE = 16 * 1024;

/** What the guest prints, through the UART or semihosting, gathered into few writes and kept in order. */
export class Output {
  /** Bytes printed so far. */
  total = 0;
  private readonly buffer = new Uint8Array(BUFFER_SIZE);
  private used = 0;
  private stream: Stream = 'stdout';
  private redirected: OutputSink | undefined;

  constructor(private readonly sink: OutputSink) {}

  /** Sends further output to `sink`, or without one to where it went at first. */
  redirect(sink?: OutputSink): void {
    this.flush();
    this.redirected = sink;
  }

  writeByte(byte: number): void {
    this.makeRoom(1, 'stdout');
    this.buffer[this.used++] = byte;
  }

  write(bytes: Uint8Array, stream: Stream = 'stdout'): void {
    for (let start = 0; start < bytes.length; start += BUFFER_SIZE) {
      const part = bytes.subarray(start, start + BUFFER_SIZE);
      this.makeRoom(part.length, stream);
      this.buffer.set(part, this.used);
      this.used += part.length;
    }
  }

  flush(): void {
    if (this.used === 0) return;
    const bytes = this.buffer.slice(0, this.used);
    this.total += this.used;
    this.used = 0;
    (this.redirected ?? this.sink)(bytes, this.stream);
  }

  private makeRoom(length: number, stream: Stream): void {
    if (stream !== this.stream || this.used + length > BUFFER_SIZE) this.flush();
    this.stream = stream;
  }
}
