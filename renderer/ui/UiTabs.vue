<script setup lang="ts">
import type { Choice } from './types.ts';

const props = defineProps<{ label: string; choices: readonly Choice[] }>();
const model = defineModel<string>({ required: true });

function step(event: KeyboardEvent, by: number): void {
  const { length } = props.choices;
  const next =
    (props.choices.findIndex(({ value }) => value === model.value) + by + length) % length;
  model.value = props.choices[next].value;
  (event.currentTarget as HTMLElement).querySelectorAll('button')[next].focus();
}
</script>

<template>
  <div
    class="tabs"
    role="tablist"
    :aria-label="label"
    @keydown.left="step($event, -1)"
    @keydown.right="step($event, 1)"
  >
    <button
      v-for="choice in choices"
      :key="choice.value"
      type="button"
      role="tab"
      :aria-selected="choice.value === model"
      :tabindex="choice.value === model ? 0 : -1"
      @click="model = choice.value"
    >
      {{ choice.label }}
    </button>
  </div>
</template>

<style scoped>
.tabs {
  display: flex;
  flex: none;
  height: var(--control-height);
  padding: 2px;
  border-radius: var(--radius);
  background: var(--hover);
}
button {
  padding: 0 10px;
  border-radius: 4px;
  color: var(--muted);
  font-weight: 500;
  white-space: nowrap;
}
button[aria-selected='true'] {
  background: var(--raised);
  box-shadow: 0 0 0 1px var(--line-strong);
  color: var(--text);
}
</style>
