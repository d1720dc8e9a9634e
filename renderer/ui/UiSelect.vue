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
  padding-right: 24px;
  background: url('./chevron.svg') right 6px center / 15px no-repeat var(--surface);
  appearance: none;
  text-overflow: ellipsis;
}
</style>
