import { FitAddon } from '@xterm/addon-fit';
import { SearchAddon } from '@xterm/addon-search';
import { type ITheme, Terminal } from '@xterm/xterm';
import '@xterm/xterm/css/xterm.css';
import { markRaw, onScopeDispose, watch } from 'vue';
import { shortcutOf } from './keys.ts';
import { isDark, token } from './theme.ts';

const SCROLLBACK_LINES = 10_000;

function theme(): ITheme {
  return {
    background: token('surface'),
    foreground: token('text'),
    cursor: token('accent'),
    cursorAccent: token('surface'),
    selectionBackground: `${token('series-1')}55`,
    red: token('bad'),
    green: token('good'),
    yellow: token('warn'),
    blue: token('accent'),
  };
}

/** A terminal in the window's colours, which lives as long as the calling component. */
export class TerminalScreen {
  readonly terminal = new Terminal({
    fontFamily: token('font-mono'),
    // Gives cells of a whole 8 pixels.
    fontSize: 40 / 3,
    lineHeight: 1.1,
    scrollback: SCROLLBACK_LINES,
    minimumContrastRatio: 4.5,
    theme: theme(),
    // A link that a program prints is text like any other.
    linkHandler: { activate: () => undefined },
  });
  private readonly fitter = new FitAddon();
  private readonly searcher = new SearchAddon();
  private replaying = false;

  constructor(onKeys: (keys: string) => unknown) {
    const { terminal } = this;
    terminal.loadAddon(this.fitter);
    terminal.loadAddon(this.searcher);
    terminal.attachCustomKeyEventHandler((event) => this.takesKey(event));
    terminal.onData((keys) => {
      if (!this.replaying) onKeys(keys);
    });
    watch(isDark, () => (terminal.options.theme = theme()));
    onScopeDispose(() => terminal.dispose());
    markRaw(this);
  }

  fit(): void {
    this.fitter.fit();
  }

  /** Starts afresh from earlier output. Queries in it were answered long ago, and not again. */
  replay(text: string): void {
    this.replaying = true;
    this.terminal.write(`\x1bc${text}`, () => (this.replaying = false));
  }

  find(text: string, direction: 'next' | 'previous'): boolean {
    return direction === 'next' ? this.searcher.findNext(text) : this.searcher.findPrevious(text);
  }

  /** Copies the selection, or everything when nothing is selected. */
  async copy(): Promise<void> {
    const { terminal } = this;
    const whole = !terminal.hasSelection();
    if (whole) terminal.selectAll();
    const text = terminal.getSelection();
    if (whole) terminal.clearSelection();
    await navigator.clipboard.writeText(whole ? text.trimEnd() : text);
  }

  private takesKey(event: KeyboardEvent): boolean {
    const shortcut = shortcutOf(event);
    if (shortcut === 'Mod+Shift+C' || (shortcut === 'Mod+C' && this.terminal.hasSelection())) {
      event.preventDefault();
      if (event.type === 'keydown') void this.copy();
      return false;
    }
    // The browser pastes, and moves the focus out.
    return !['Mod+V', 'Mod+Shift+V', 'Shift+Tab'].includes(shortcut);
  }
}
