<script setup lang="ts">
import { dword, perform } from './debugging.ts';
import type { Position } from './types.ts';

const { position, earlier } = defineProps<{ position: Position; earlier: Position | undefined }>();

function changeOf(name: string): string | undefined {
  const before = earlier?.registers?.[name];
  const changed = before !== undefined && before !== position.registers?.[name];
  return changed ? `Was ${dword(before)}` : undefined;
}

/** The field shows what the machine holds, whatever becomes of what was typed. */
function restore(name: string, event: Event): void {
  const input = event.target as HTMLInputElement;
  input.value = dword(position.registers?.[name] ?? 0);
}

async function assign(name: string, event: Event): Promise<void> {
  const { value } = event.target as HTMLInputElement;
  restore(name, event);
  await perform(`${name} = ${value}`);
}
</script>

<template>
  <div class="registers mono">
    <label v-for="(value, name) in position.registers" :key="name" class="row">
      <span class="name muted">{{ name }}</span>
      <input
        v-bind="{ value: dword(value) }"
        :class="{ changed: changeOf(name) }"
        :title="changeOf(name)"
        :readonly="!position.live"
        maxlength="200"
        spellcheck="false"
        @focus="($event.target as HTMLInputElement).select()"
        @change="assign(name, $event)"
        @keydown.escape="restore(name, $event)"
      />
    </label>
  </div>
  <div class="flags mono" role="group" aria-label="Flags">
    <button
      v-for="(on, name) in position.flags"
      :key="name"
      type="button"
      :class="{ changed: earlier && earlier.flags[name] !== on }"
      :aria-pressed="on"
      :aria-label="name"
      :disabled="!position.live"
      @click="perform(`F ${name} = ${on ? 0 : 1}`)"
    >
      {{ name }}<br />{{ on ? 1 : 0 }}
    </button>
  </div>
</template>

<style scoped>
.registers {
  display: grid;
  grid-template-columns: 1fr 1fr;
  gap: 2px var(--space-3);
}
label {
  gap: 2px;
}
.name {
  width: 5ch;
}
input {
  width: calc(8ch + 12px);
  height: 22px;
  padding: 0 var(--space-1);
  border: 1px solid transparent;
  border-radius: 4px;
  background: none;
}
input:read-write:hover {
  border-color: var(--line-strong);
}
.flags {
  display: flex;
  gap: var(--space-1);
}
button {
  flex: 1;
  padding: 2px 0;
  border: 1px solid var(--line);
  border-radius: 4px;
  color: var(--muted);
  line-height: 14px;
  text-align: center;
}
button[aria-pressed='true'] {
  border-color: var(--line-strong);
  background: var(--hover);
  color: var(--text);
}
.registers .changed,
.flags button.changed {
  background: var(--warn-soft);
  color: var(--warn);
  font-weight: 700;
}
</style>
