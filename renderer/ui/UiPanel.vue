<!-- A panel's title, its toolbar and its body. -->
<script setup lang="ts">
defineProps<{ title: string }>();
</script>

<template>
  <div class="fill">
    <header class="toolbar row">
      <h1 tabindex="-1">{{ title }}</h1>
      <div class="row grow"><slot name="tools" /></div>
      <slot name="actions" />
    </header>
    <slot />
  </div>
</template>

<style scoped>
h1 {
  margin-right: var(--space-2);
  outline: none;
  font-size: var(--text-title);
}
</style>
