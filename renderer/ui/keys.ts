const isMac = navigator.userAgent.includes('Mac');

/** The key press as a shortcut is written, such as `Mod+Shift+O`. */
export function shortcutOf(event: KeyboardEvent): string {
  // By position for digits, which some layouts reach only with Shift.
  const key = /^Digit(\d)$/.exec(event.code)?.[1] ?? event.key;
  const parts = [
    (isMac ? event.metaKey : event.ctrlKey) && 'Mod',
    event.altKey && 'Alt',
    event.shiftKey && 'Shift',
    key.length === 1 ? key.toUpperCase() : key,
  ];
  return parts.filter(Boolean).join('+');
}

export function shortcutLabel(shortcut: string): string {
  if (!isMac) return shortcut.replace('Mod', 'Ctrl');
  return shortcut.replace('Mod+', '⌘').replace('Shift+', '⇧').replace('Alt+', '⌥');
}

/** Where an arrow or paging key leads in a list, or undefined for any other key. */
export function moveInList(
  key: string,
  from: number,
  count: number,
  page = 10,
): number | undefined {
  const targets: Record<string, number | undefined> = {
    ArrowDown: from + 1,
    ArrowUp: from - 1,
    PageDown: from + page,
    PageUp: from - page,
    Home: 0,
    End: count - 1,
  };
  const target = targets[key];
  return target === undefined || count === 0 ? undefined : Math.max(0, Math.min(count - 1, target));
}
