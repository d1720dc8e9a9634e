import { computed, type Ref, ref, shallowRef } from 'vue';

export interface Selection<Key> {
  readonly cursor: Ref<number>;
  /** In the order of the list, and only those that are still in it. */
  readonly keys: Readonly<Ref<Key[]>>;
  readonly has: (index: number) => boolean;
  readonly pick: (index: number, event: MouseEvent | KeyboardEvent) => void;
  readonly set: (keys: readonly Key[]) => void;
}

/** Several rows of a grid, chosen with Shift and Ctrl as in any file manager. */
export function useSelection<Key>(list: () => readonly Key[]): Selection<Key> {
  const chosen = shallowRef(new Set<Key>());
  const cursor = ref(-1);
  let anchor = 0;

  function pick(index: number, event: MouseEvent | KeyboardEvent): void {
    const key = list()[index];
    const keepsOthers = event.ctrlKey || event.metaKey;
    const toggles = 'key' in event ? event.key === ' ' : keepsOthers;
    if (event.shiftKey) {
      chosen.value = new Set(list().slice(Math.min(anchor, index), Math.max(anchor, index) + 1));
      return;
    }
    anchor = index;
    if (toggles) {
      const next = new Set(chosen.value);
      if (!next.delete(key)) next.add(key);
      chosen.value = next;
    } else if (!keepsOthers) chosen.value = new Set([key]);
  }

  function set(keys: readonly Key[]): void {
    chosen.value = new Set(keys);
    cursor.value = keys.length > 0 ? list().indexOf(keys[0]) : -1;
    anchor = Math.max(0, cursor.value);
  }

  return {
    cursor,
    keys: computed(() => list().filter((key) => chosen.value.has(key))),
    has: (index) => chosen.value.has(list()[index]),
    pick,
    set,
  };
}
