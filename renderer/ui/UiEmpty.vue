<script setup lang="ts">
import type { Component } from 'vue';

defineProps<{ icon: Component; title: string; text?: string }>();
</script>

<template>
  <div class="empty fill">
    <div class="emblem"><component :is="icon" aria-hidden="true" /></div>
    <h2>{{ title }}</h2>
    <p v-if="text" class="muted prose">{{ text }}</p>
    <div v-if="$slots.default" class="row wrap"><slot /></div>
  </div>
</template>

<style scoped>
.empty {
  align-items: center;
  justify-content: center;
  gap: var(--space-2);
  padding: var(--space-6);
  text-align: center;
}
.emblem {
  display: grid;
  padding: var(--space-3);
  border-radius: 50%;
  background: var(--hover);
  color: var(--muted);
}
.emblem svg {
  width: 22px;
  height: 22px;
}
h2 {
  font-size: var(--text-title);
}
p {
  max-width: 440px;
}
.row {
  justify-content: center;
  margin-top: var(--space-2);
}
</style>
