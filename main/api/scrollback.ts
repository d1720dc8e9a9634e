const KEPT_CHARACTERS = 512 * 1024;

/** The end of a terminal's output, for a window that connects late. */
export class Scrollback {
  text = '';

  constructor(private readonly kept = KEPT_CHARACTERS) {}

  append(more: string): void {
    this.text += more;
    if (this.text.length <= this.kept * 2) return;
    // Cutting at a line's start keeps escape sequences whole.
    const tail = this.text.slice(-this.kept);
    this.text = tail.slice(tail.indexOf('\n') + 1);
  }
}
