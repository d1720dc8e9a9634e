import { defineStore } from 'pinia';
import { computed, ref, shallowRef, watch } from 'vue';
import type { Events } from '../../main/api/types.ts';
import { call, onEvent } from '../api/client.ts';
import { upload } from '../api/upload.ts';
import { useApp } from './app.ts';

type RemoteJob = Events['job.changed'][number];

interface ShownJob {
  readonly title: string;
  /** In bytes. A total of 0 is not known yet. */
  done: number;
  readonly total: number;
  readonly cancel?: () => unknown;
}

function shown({ id, title, done, total, cancellable, cancelling }: RemoteJob): ShownJob {
  if (cancelling) return { title: `Cancelling: ${title}`, done, total: 0 };
  return { title, done, total, cancel: cancellable ? () => call('job.cancel', { id }) : undefined };
}

/** Long work under way, in the machine's process or in this page. */
export const useJobs = defineStore('jobs', () => {
  const app = useApp();
  const remote = shallowRef<RemoteJob[]>([]);
  const uploads = ref<Record<string, ShownJob>>({});
  const all = computed((): ShownJob[] => [
    ...Object.values(uploads.value),
    ...remote.value.map(shown),
  ]);

  onEvent('job.changed', (jobs) => (remote.value = jobs));
  watch(
    () => app.pid,
    async (pid) => {
      remote.value = [];
      // If the process has gone meanwhile, the frame says so.
      if (pid) remote.value = await call('job.list').catch(() => []);
    },
  );

  /** Copies files to the web host, and gives their paths there. */
  async function uploadAll(files: readonly File[], drop: string, keep: boolean): Promise<string[]> {
    const control = new AbortController();
    // They were meant for the machine that is open now.
    const stopWatching = watch(
      () => app.identity,
      () => control.abort(),
    );
    const paths: string[] = [];
    try {
      for (const file of files) {
        const title = `Uploading ${file.name}`;
        uploads.value[drop] = { title, done: 0, total: file.size, cancel: () => control.abort() };
        const onProgress = (bytes: number): void => void (uploads.value[drop].done = bytes);
        paths.push(await upload(file, { drop, keep, signal: control.signal, onProgress }));
      }
      return paths;
    } finally {
      stopWatching();
      Reflect.deleteProperty(uploads.value, drop);
    }
  }

  return { all, uploadAll };
});
