/** Lines that wait to be run. The console and the debugger can take turns at them. */
export class Script {
  private lines: readonly string[];
  private next = 0;

  constructor(lines: readonly string[] = []) {
    this.lines = lines;
  }

  add(lines: readonly string[]): void {
    this.lines = this.lines.slice(this.next).concat(lines);
    this.next = 0;
  }

  peek(): string | undefined {
    return this.lines.at(this.next);
  }

  take(): string | undefined {
    return this.next < this.lines.length ? this.lines[this.next++] : undefined;
  }
}
