<script setup lang="ts" generic="Value">
import type { Choice } from './types.ts';

defineProps<{ choices: readonly Choice<Value>[] }>();
const model = defineModel<Value>({ required: true });
</script>

<template>
  <select v-model="model" class="control">
    <option v-for="choice in choices" :key="String(choice.value)" :value="choice.value">
      {{ choice.label }}
    </option>
  </select>
</template>

<style scoped>
select {
  padding: 0 var(--space-1);
  text-overflow: ellipsis;
}
</style>
