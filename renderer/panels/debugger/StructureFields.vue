<script setup lang="ts">
import type { Structure } from './types.ts';

defineProps<{ structure: Structure }>();
</script>

<template>
  <dl class="mono">
    <template v-for="({ name, value, meaning }, index) in structure.fields" :key="index">
      <dt class="muted">{{ name }}</dt>
      <dd>{{ value }}</dd>
      <dd class="meaning prose">{{ meaning }}</dd>
    </template>
  </dl>
</template>

<style scoped>
dl {
  display: grid;
  grid-template-columns: auto auto minmax(0, 1fr);
  align-items: baseline;
  gap: 0 var(--space-2);
}
.meaning {
  font-family: var(--font);
}
</style>
