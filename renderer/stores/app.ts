import { defineStore } from 'pinia';
import { computed, shallowRef, watch } from 'vue';
import type { Result } from '../../main/api/types.ts';
import { call, connection, onEvent } from '../api/client.ts';
import { chosenTheme } from '../ui/theme.ts';

/** What the main process knows: which machine is open, and the user's preferences. */
export const useApp = defineStore('app', () => {
  const state = shallowRef<Result<'app.state'>>();
  const machine = computed(() => state.value?.machine);
  /** Changes when another machine is opened, but not when the same one is restarted. */
  const identity = computed(() => machine.value?.folder ?? machine.value?.images?.join());
  /** The machine's process, while it lives and can be reached. */
  const pid = computed(() => (connection.value === 'open' ? state.value?.pid : undefined));

  function take(next: Result<'app.state'>): void {
    state.value = next;
    chosenTheme.value = next.theme;
    document.title = next.machine ? `${next.machine.name} – Provo` : 'Provo';
  }

  onEvent('app.changed', take);
  watch(connection, (now) => now === 'open' && call('app.state').then(take), { immediate: true });
  return { state, machine, identity, pid };
});
