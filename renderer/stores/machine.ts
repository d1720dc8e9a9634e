import { defineStore } from 'pinia';
import { computed, shallowRef, watch } from 'vue';
import type { Events } from '../../main/api/types.ts';
import { call, onEvent } from '../api/client.ts';
import { useApp } from './app.ts';

const LIGHT_MS = 250;

/** The state of the open machine, as its process reports it. */
export const useMachine = defineStore('machine', () => {
  const app = useApp();
  const status = shallowRef<Events['power.changed']>();
  const litDrives = shallowRef<readonly string[]>([]);
  const isRunning = computed(() => status.value?.state === 'running');
  /** Also while it stands in the debugger or after an abend, when it can still be looked at. */
  const hasPower = computed(() => !['off', 'down'].includes(status.value?.state ?? 'off'));
  let lightTimer: number | undefined;

  onEvent('power.changed', (next) => (status.value = next));
  onEvent('power.lights', ({ drives }) => {
    litDrives.value = drives;
    clearTimeout(lightTimer);
    lightTimer = window.setTimeout(() => (litDrives.value = []), LIGHT_MS);
  });
  watch(
    () => app.pid,
    async (pid) => {
      status.value = undefined;
      // If the process has gone meanwhile, the frame says so.
      if (pid) status.value = await call('power.status').catch(() => undefined);
    },
    { immediate: true },
  );
  return { status, litDrives, isRunning, hasPower };
});
