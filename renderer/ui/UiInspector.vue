<!-- The details of whatever is selected, at a panel's right edge. -->
<script setup lang="ts">
defineProps<{ label: string; title: string }>();
</script>

<template>
  <section class="inspector" :aria-label="label" tabindex="0">
    <header class="row">
      <h2 class="grow truncate" :title>{{ title }}</h2>
      <slot name="actions" />
    </header>
    <div class="summary stack"><slot name="summary" /></div>
    <slot />
  </section>
</template>

<style scoped>
.inspector {
  position: relative;
  display: flex;
  flex: none;
  flex-direction: column;
  width: clamp(300px, 34%, 460px);
  overflow: auto;
  border-left: 1px solid var(--line);
}
header {
  flex: none;
  height: 40px;
  padding: 0 6px 0 var(--space-3);
}
h2 {
  font-size: 14px;
}
.summary {
  padding: 0 var(--space-3) var(--space-3);
}
</style>
