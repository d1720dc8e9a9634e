<!-- Who holds each IRQ or DMA channel. -->
<script setup lang="ts">
import { computed } from 'vue';
import type { Tone } from '../../ui/types.ts';
import type { Resource } from './types.ts';

const KINDS = { irq: { title: 'IRQ', lines: 16 }, dma: { title: 'DMA', lines: 8 } };

const { type, resources, own } = defineProps<{
  type: 'irq' | 'dma';
  resources: readonly Resource[];
  /** The adapter that is being set up. */
  own?: string;
}>();

function toneOf(holders: readonly Resource[]): Tone | undefined {
  if (holders.length > 1 && holders.some(({ shareable }) => !shareable)) return 'bad';
  if (holders.some(({ owner }) => owner === own)) return 'accent';
  if (holders.length === 0) return undefined;
  return own === undefined && !holders[0].onBoard ? 'accent' : 'neutral';
}

const lines = computed(() =>
  Array.from({ length: KINDS[type].lines }, (_, line) => {
    const holders = resources.filter((each) => each.type === type && each.first === line);
    const owners = holders.map(({ owner }) => owner).join(' and ') || 'free';
    return { line, tone: toneOf(holders), title: `${KINDS[type].title} ${line}: ${owners}` };
  }),
);
</script>

<template>
  <div class="map small">
    <span class="muted">{{ KINDS[type].title }}</span>
    <span
      v-for="{ line, tone, title } in lines"
      :key="line"
      class="line mono"
      role="img"
      :data-tone="tone"
      :title
      :aria-label="title"
    >
      {{ line }}
    </span>
  </div>
</template>

<style scoped>
.map {
  display: grid;
  grid-template-columns: 32px repeat(16, minmax(0, 1fr));
  align-items: center;
  gap: 3px;
}
.line {
  border: 1px dashed var(--line-strong);
  border-radius: 4px;
  color: var(--muted);
  line-height: 24px;
  text-align: center;
}
.line[data-tone] {
  border: 1px solid var(--tone);
  background: var(--tone-soft);
  color: var(--tone);
  font-weight: 600;
}
.line[data-tone='neutral'] {
  border-color: transparent;
  background: var(--line);
  color: var(--text);
}
</style>
