<script setup lang="ts">
import { ChevronDown, ChevronUp } from 'lucide-vue-next';
import type { Column, Sort } from './types.ts';

defineProps<{ columns: readonly Column[] }>();
const sort = defineModel<Sort>();

function order(key: string): 'ascending' | 'descending' | undefined {
  if (sort.value?.by !== key) return undefined;
  return sort.value.descending ? 'descending' : 'ascending';
}
</script>

<template>
  <div class="header small muted" role="row" aria-rowindex="1">
    <div
      v-for="{ key, label, numeric, sortable } in columns"
      :key
      class="row"
      :class="{ numeric }"
      role="columnheader"
      :aria-sort="order(key)"
    >
      <button
        v-if="sortable"
        type="button"
        class="row"
        @click="sort = { by: key, descending: order(key) === 'ascending' }"
      >
        {{ label }}
        <ChevronUp v-if="order(key) === 'ascending'" aria-hidden="true" />
        <ChevronDown v-else-if="order(key)" aria-hidden="true" />
      </button>
      <template v-else>{{ label }}</template>
    </div>
  </div>
</template>

<style scoped>
.header {
  position: sticky;
  top: 0;
  z-index: 1;
  border-bottom: 1px solid var(--line);
  background: var(--surface);
  font-weight: 500;
}
.numeric {
  justify-content: end;
}
button {
  gap: 2px;
  height: 24px;
}
</style>
