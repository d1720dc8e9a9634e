// Writes the pieces of one large file at a time, while the server reads the next ones.
import { type HostFiles, sharedBytes, SideThread } from './side-thread.ts';

/** Handing over a smaller piece costs more than writing it. */
const SMALLEST_HANDED_OVER = 256 * 1024;
const BUFFER_BYTES = 1024 * 1024;
const PIECES_IN_FLIGHT = 4;

interface Piece {
  readonly descriptor: number;
  readonly offset: number;
  readonly data: Uint8Array;
  readonly length: number;
}

function writePiece(host: HostFiles, { descriptor, offset, data, length }: Piece): void {
  for (let at = 0; at < length;) {
    at += host.writeSync(descriptor, data, at, length - at, offset + at);
  }
}

export class PieceWriter {
  private readonly thread = new SideThread(writePiece);
  private readonly inFlight: { piece: Piece; wait: () => boolean }[] = [];
  private readonly spare: Uint8Array[] = [];

  /** Pieces may not overlap. A failure may surface at a later piece, or at `drain`. */
  write(descriptor: number, offset: number, bytes: Uint8Array, isLast: boolean): void {
    const { length } = bytes;
    if (isLast || length < SMALLEST_HANDED_OVER || length > BUFFER_BYTES) {
      return this.thread.runHere({ descriptor, offset, data: bytes, length });
    }
    if (this.inFlight.length === PIECES_IN_FLIGHT) this.settleOldest();
    const piece = {
      descriptor,
      offset,
      data: this.spare.pop() ?? sharedBytes(BUFFER_BYTES),
      length,
    };
    piece.data.set(bytes);
    this.inFlight.push({ piece, wait: this.thread.post(piece) });
  }

  drain(): void {
    while (this.inFlight.length > 0) this.settleOldest();
  }

  /** For a file that is given up. Afterwards its descriptor can be closed. */
  forget(): void {
    for (const { wait } of this.inFlight.splice(0)) wait();
  }

  end(): void {
    this.forget();
    this.thread.end();
  }

  private settleOldest(): void {
    const [{ piece, wait }] = this.inFlight.splice(0, 1);
    // Doing it again here meets the same trouble, with its error.
    if (!wait()) this.thread.runHere(piece);
    this.spare.push(piece.data);
  }
}
