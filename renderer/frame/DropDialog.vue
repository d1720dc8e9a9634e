<script setup lang="ts">
import UiDialog from '../ui/UiDialog.vue';
import type { DropChoice } from './drop-choice.ts';

defineProps<{ title: string; choices: readonly DropChoice[] }>();
const emit = defineEmits<{ close: [choice?: DropChoice] }>();
</script>

<template>
  <UiDialog :title :width="480" @close="emit('close')">
    <button
      v-for="choice in choices"
      :key="choice.label"
      type="button"
      class="row"
      @click="emit('close', choice)"
    >
      <component :is="choice.icon" aria-hidden="true" />
      <span class="grow">
        <strong class="prose">{{ choice.label }}</strong>
        <br />
        <span class="small muted">{{ choice.text }}</span>
      </span>
    </button>
  </UiDialog>
</template>

<style scoped>
button.row {
  gap: var(--space-3);
  padding: var(--space-3);
  border: 1px solid var(--line-strong);
  border-radius: var(--radius-large);
}
button.row:hover,
button.row:focus {
  border-color: var(--accent);
  background: var(--accent-soft);
}
button.row svg {
  width: 22px;
  height: 22px;
  color: var(--accent);
}
</style>
