<script setup lang="ts">
import type { Component } from 'vue';

const { variant = 'plain' } = defineProps<{
  variant?: 'plain' | 'primary' | 'danger' | 'quiet';
  icon?: Component;
  /** Names a button that shows only its icon. */
  label?: string;
}>();
</script>

<template>
  <button type="button" class="button" :class="variant" :aria-label="label" :title="label">
    <component :is="icon" v-if="icon" aria-hidden="true" />
    <slot />
  </button>
</template>

<style scoped>
.button {
  display: inline-flex;
  flex: none;
  align-items: center;
  justify-content: center;
  gap: 6px;
  height: var(--control-height);
  padding: 0 10px;
  border: 1px solid transparent;
  border-radius: var(--radius);
  font-weight: 500;
  white-space: nowrap;
}
.button[aria-label] {
  width: var(--control-height);
  padding: 0;
}
.button:enabled:hover {
  background-image: linear-gradient(var(--hover), var(--hover));
}
.button:disabled {
  opacity: 0.45;
  cursor: default;
}
.plain {
  border-color: var(--line-strong);
  background-color: var(--raised);
}
.primary,
.danger {
  background-color: var(--accent-fill);
  color: #fff;
  outline-offset: 1px;
}
.danger {
  background-color: var(--bad-fill);
}
</style>
