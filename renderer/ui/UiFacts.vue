<script setup lang="ts">
/** A fact without a value is left out. */
defineProps<{ facts: Record<string, string | number | undefined> }>();
</script>

<template>
  <dl>
    <template v-for="(value, name) in facts" :key="name">
      <template v-if="value !== undefined && value !== ''">
        <dt class="muted">{{ name }}</dt>
        <dd class="prose">{{ value }}</dd>
      </template>
    </template>
  </dl>
</template>

<style scoped>
dl {
  display: grid;
  grid-template-columns: auto minmax(0, 1fr);
  gap: var(--space-1) var(--space-3);
  font-size: var(--text-small);
}
</style>
