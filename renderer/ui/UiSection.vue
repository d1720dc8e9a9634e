<!-- A titled part of an inspector. -->
<script setup lang="ts">
defineProps<{ title: string }>();
</script>

<template>
  <div class="section stack">
    <header class="row">
      <h3 class="grow">{{ title }}</h3>
      <slot name="actions" />
    </header>
    <slot />
  </div>
</template>

<style scoped>
.section {
  gap: var(--space-2);
  padding: 10px var(--space-3) var(--space-3);
  border-top: 1px solid var(--line);
}
</style>
