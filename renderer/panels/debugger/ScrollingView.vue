<script setup lang="ts">
defineProps<{ label: string }>();
</script>

<template>
  <div class="view" role="group" :aria-label="label" tabindex="0"><slot /></div>
</template>

<style scoped>
.view {
  position: relative;
  flex: 1;
  min-height: 0;
  overflow: auto;
}
</style>
