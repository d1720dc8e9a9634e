<script setup lang="ts">
defineProps<{
  label: string;
  /** Unknown while undefined. */
  fraction?: number;
}>();
</script>

<template>
  <div
    class="track"
    role="progressbar"
    :aria-label="label"
    :aria-valuenow="fraction === undefined ? undefined : Math.floor(fraction * 100)"
  >
    <div v-if="fraction === undefined" class="unknown" />
    <div v-else :style="{ width: `${fraction * 100}%` }" />
  </div>
</template>

<style scoped>
.track {
  height: 5px;
  overflow: hidden;
  border-radius: 3px;
  background: var(--line);
}
.track div {
  height: 100%;
  background: var(--accent);
}
.unknown {
  width: 30%;
  animation: sweep 1.2s linear infinite;
}
@keyframes sweep {
  from {
    translate: -100%;
  }
  to {
    translate: 340%;
  }
}
@media (prefers-reduced-motion) {
  .unknown {
    animation: none;
  }
}
</style>
