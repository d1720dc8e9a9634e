<script setup lang="ts">
import { computed } from 'vue';
import { useMachine } from '../stores/machine.ts';

const { drive } = defineProps<{ drive: string }>();

const machine = useMachine();
const state = computed(() => {
  if (machine.status?.drives.find(({ name }) => name === drive)?.faulty) return 'faulty';
  return machine.litDrives.includes(drive) ? 'busy' : 'idle';
});
</script>

<template>
  <span class="light" :class="state" role="img" :aria-label="`${drive} is ${state}`" />
</template>

<style scoped>
.light {
  display: inline-block;
  flex: none;
  width: 9px;
  height: 6px;
  border-radius: 2px;
  background: var(--line-strong);
}
.busy {
  background: var(--series-3);
  box-shadow: 0 0 5px var(--series-3);
}
.faulty {
  background: var(--series-5);
}
</style>
