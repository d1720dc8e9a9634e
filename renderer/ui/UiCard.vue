<script setup lang="ts">
defineProps<{ title: string }>();
</script>

<template>
  <section class="card" :aria-label="title">
    <header class="row">
      <h2 class="truncate">{{ title }}</h2>
      <div class="row grow"><slot name="note" /></div>
      <slot name="actions" />
    </header>
    <slot />
  </section>
</template>

<style scoped>
.card {
  flex: none;
  min-width: 0;
  overflow: hidden;
  border: 1px solid var(--line);
  border-radius: var(--radius-large);
  background: var(--surface);
}
header {
  min-height: 40px;
  padding: 0 6px 0 var(--space-3);
  border-bottom: 1px solid var(--line);
}
h2 {
  flex: none;
  max-width: 60%;
}
</style>
