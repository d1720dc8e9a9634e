import { defineStore } from 'pinia';
import { computed, ref, shallowRef, watch } from 'vue';
import type { Events } from '../../main/api/types.ts';
import { call, onEvent } from '../api/client.ts';
import { upload } from '../api/upload.ts';
import { useApp } from './app.ts';

interface ShownJob {
  readonly title: string;
  /** In bytes. A total of 0 is not known yet. */
  done: number;
  readonly total: number;
  readonly cancel?: () => unknown;
}

/** Long work under way, in the machine's process or in this page. */
export const useJobs = defineStore('jobs', () => {
  const app = useApp();
  const remote = shallowRef<Events['job.changed']>([]);
  const uploads = ref<Record<string, ShownJob>>({});
  const all = computed((): ShownJob[] => [
    ...Object.values(uploads.value),
    ...remote.value.map((job) => ({
      ...job,
      cancel: job.cancellable ? () => call('job.cancel', { id: job.id }) : undefined,
    })),
  ]);

  onEvent('job.changed', (jobs) => (remote.value = jobs));
  watch(
    () => app.pid,
    () => (remote.value = []),
  );

  /** Copies files to the web host, and gives their paths there. */
  async function uploadAll(files: readonly File[], keep: boolean): Promise<string[]> {
    const drop = crypto.randomUUID();
    const control = new AbortController();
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
      Reflect.deleteProperty(uploads.value, drop);
    }
  }

  return { all, uploadAll };
});
