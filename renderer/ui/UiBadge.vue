<script setup lang="ts">
import type { Tone } from './types.ts';

const { tone = 'neutral' } = defineProps<{ tone?: Tone }>();
</script>

<template>
  <span class="badge" :data-tone="tone"><slot /></span>
</template>

<style scoped>
.badge {
  flex: none;
  padding: 1px 7px;
  border-radius: 9px;
  background: var(--tone-soft);
  color: var(--tone);
  font: 500 11px / 16px var(--font);
  white-space: nowrap;
}
</style>
