<script setup lang="ts">
import { CircleAlert, CircleCheck, Info, TriangleAlert } from 'lucide-vue-next';
import type { Tone } from './types.ts';

const ICONS = {
  neutral: Info,
  accent: Info,
  good: CircleCheck,
  warn: TriangleAlert,
  bad: CircleAlert,
};

const { tone = 'accent' } = defineProps<{
  tone?: Tone;
  text: string;
  /** From edge to edge, as under a toolbar. */
  banner?: boolean;
}>();
</script>

<template>
  <div
    class="notice row"
    :class="{ banner }"
    :data-tone="tone"
    :role="tone === 'bad' ? 'alert' : 'status'"
  >
    <component :is="ICONS[tone]" class="toned" aria-hidden="true" />
    <p class="grow prose">{{ text }}</p>
    <slot />
  </div>
</template>

<style scoped>
.notice {
  flex: none;
  padding: var(--space-2) var(--space-3);
  border-radius: var(--radius);
  background: var(--tone-soft);
}
.banner {
  border-bottom: 1px solid var(--line);
  border-radius: 0;
}
</style>
