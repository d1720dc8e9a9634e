import { watchEffect } from 'vue';
import { call, onEvent } from '../api/client.ts';
import { bridge } from '../api/transport.ts';
import { dialogs } from '../ui/dialogs.ts';
import { shortcutOf } from '../ui/keys.ts';
import type { Action } from '../ui/types.ts';
import { useCommands } from './commands.ts';

/** NetWare's own way into the debugger has both Shift keys, which count as one here. */
const NETWARE_BREAK = 'Alt+Shift+Escape';

/** Runs the frame's commands from the keyboard and, on the desktop, from native menus. */
export function useShortcuts(focusRail: () => void): void {
  const commands = useCommands();

  function run(action: Action | undefined): void {
    if (action && !action.disabled && dialogs.length === 0) void action.run();
  }

  function onKey(event: KeyboardEvent): void {
    const shortcut = shortcutOf(event);
    const action =
      shortcut === NETWARE_BREAK
        ? commands.power.break
        : commands.all.find((candidate) => candidate.shortcut === shortcut);
    const inShell = (event.target as Element).closest('[data-takes-control-keys]');
    if (inShell && event.ctrlKey && /^Mod\+[A-Z]$/.test(shortcut)) return;
    if (!action && shortcut !== 'F6') return;
    event.preventDefault();
    event.stopPropagation();
    if (action) run(action);
    else focusRail();
  }

  // Capturing comes before a terminal, which would take every key for itself.
  window.addEventListener('keydown', onKey, { capture: true });

  if (!bridge) return;
  // Within its menu, since a recent machine may be called Disks or Reset.
  onEvent('app.command', ({ menu, label }) => {
    run(commands.menus[menu].find((action) => action.label === label));
  });
  watchEffect(() => {
    const menus = Object.entries(commands.menus).map(([title, actions]) => ({
      title,
      items: actions.map(({ label, shortcut, disabled, startsGroup }) => {
        return { label, shortcut, disabled, startsGroup };
      }),
    }));
    void call('app.setMenus', menus);
  });
}
