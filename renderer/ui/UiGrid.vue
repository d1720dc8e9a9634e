<!-- A table of any length: only the rows in view exist, and they may arrive late. -->
<script setup lang="ts" generic="Row extends object">
import { useVirtualizer } from '@tanstack/vue-virtual';
import { computed, useId, useTemplateRef, watch } from 'vue';
import GridHeader from './GridHeader.vue';
import { moveInList } from './keys.ts';
import type { Column, Sort } from './types.ts';

const ROW_HEIGHT = 26;

const props = defineProps<{
  label: string;
  columns: readonly Column[];
  count: number;
  rowAt: (index: number) => Row | undefined;
  /** Without it, the row under the cursor is the selection. */
  isSelected?: (index: number) => boolean;
}>();
const emit = defineEmits<{
  pick: [index: number, event: MouseEvent | KeyboardEvent];
  open: [index: number];
  range: [first: number, last: number];
}>();
/** A slot named after a column draws its cells. */
defineSlots<Record<string, (props: { row: Row }) => unknown>>();
const cursor = defineModel<number>('cursor', { default: -1 });
const sort = defineModel<Sort>('sort');

const id = useId();
const scroller = useTemplateRef<HTMLElement>('scroller');
const virtualizer = useVirtualizer(
  computed(() => ({
    count: props.count,
    getScrollElement: () => scroller.value,
    estimateSize: () => ROW_HEIGHT,
    // The header lies over the top of the scrolled area.
    scrollMargin: ROW_HEIGHT,
    scrollPaddingStart: ROW_HEIGHT,
    overscan: 12,
  })),
);
const shown = computed(() =>
  virtualizer.value.getVirtualItems().map(({ index }) => ({ index, row: props.rowAt(index) })),
);
const tracks = computed(() => props.columns.map((c) => c.width ?? 'minmax(0, 1fr)').join(' '));
const cursorIsShown = computed(() => shown.value.some(({ index }) => index === cursor.value));

watch(
  [() => shown.value.at(0)?.index ?? 0, () => shown.value.at(-1)?.index ?? 0],
  (range) => emit('range', ...range),
  { immediate: true },
);

function pick(index: number, event: MouseEvent | KeyboardEvent): void {
  cursor.value = index;
  emit('pick', index, event);
}

function onKey(event: KeyboardEvent): void {
  const page = Math.floor((scroller.value?.clientHeight ?? 0) / ROW_HEIGHT) - 2;
  const target = moveInList(event.key, cursor.value, props.count, page);
  const isOnRow = cursor.value >= 0 && cursor.value < props.count;
  if (target !== undefined) {
    pick(target, event);
    virtualizer.value.scrollToIndex(target);
  } else if (event.key === ' ' && isOnRow) pick(cursor.value, event);
  else if (event.key === 'Enter' && isOnRow) emit('open', cursor.value);
  else return;
  event.preventDefault();
}

const cell = (row: Row, key: string): unknown => (row as Record<string, unknown>)[key];

defineExpose({ toTop: () => scroller.value?.scrollTo(0, 0) });
</script>

<template>
  <div
    ref="scroller"
    class="grid"
    role="grid"
    tabindex="0"
    :aria-label="label"
    :aria-rowcount="count + 1"
    :aria-multiselectable="Boolean(isSelected)"
    :aria-activedescendant="cursorIsShown ? `${id}-${cursor}` : undefined"
    :style="{ '--tracks': tracks, '--row-height': `${ROW_HEIGHT}px` }"
    @keydown.self="onKey"
  >
    <GridHeader v-model="sort" class="line" :columns />
    <div role="rowgroup" class="body" :style="{ height: `${count * ROW_HEIGHT}px` }">
      <div
        v-for="{ index, row } in shown"
        :id="`${id}-${index}`"
        :key="index"
        class="line"
        :class="{ cursor: index === cursor }"
        role="row"
        :aria-rowindex="index + 2"
        :aria-selected="isSelected?.(index) ?? index === cursor"
        :style="{ top: `${index * ROW_HEIGHT}px` }"
        @click="pick(index, $event)"
        @dblclick="emit('open', index)"
        @contextmenu="isSelected?.(index) || pick(index, $event)"
      >
        <div
          v-for="{ key, numeric, mono } in columns"
          :key
          role="gridcell"
          class="truncate"
          :class="{ numeric, mono }"
        >
          <slot v-if="row" :name="key" :row>{{ cell(row, key) }}</slot>
        </div>
      </div>
    </div>
  </div>
</template>

<style scoped>
.grid {
  flex: 1;
  min-height: 0;
  overflow: hidden auto;
  contain: strict;
  user-select: none;
}
.body {
  position: relative;
}
.line {
  display: grid;
  grid-template-columns: var(--tracks);
  align-items: center;
  gap: var(--space-4);
  width: 100%;
  height: var(--row-height);
  padding: 0 var(--space-3);
}
.body .line {
  position: absolute;
}
.body .line:hover {
  background: var(--hover);
}
.body .line[aria-selected='true'] {
  background: var(--accent-soft);
}
.grid:focus-visible {
  outline: none;
}
.grid:focus-visible .cursor,
.grid:focus-visible:not([aria-activedescendant]) > .line {
  outline: 2px solid var(--accent);
  outline-offset: -2px;
}
.numeric {
  font-variant-numeric: tabular-nums;
  text-align: right;
}
</style>
