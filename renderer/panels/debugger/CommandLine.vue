<script setup lang="ts">
import { onMounted, ref, useTemplateRef } from 'vue';
import { call } from '../../api/client.ts';
import { useVisible } from '../../ui/visibility.ts';
import { inTurn } from './debugging.ts';

const { prompt } = defineProps<{ prompt: string }>();
const emit = defineEmits<{ answered: [typed: string, lines: readonly string[], ok: boolean] }>();

const input = useTemplateRef<HTMLInputElement>('input');
const visible = useVisible();
const text = ref('');
const history: string[] = [];
let recalled = 0;

async function send(line: string): Promise<void> {
  if (line.trim() && line !== history.at(-1)) history.push(line);
  recalled = history.length;
  text.value = '';
  const typed = prompt + line;
  const { ok, lines } = await inTurn(() => call('debugger.command', { line }));
  if (line !== '' || lines.length > 0) emit('answered', typed, lines, ok);
}

function recall(by: number): void {
  recalled = Math.max(0, Math.min(history.length, recalled + by));
  text.value = history.at(recalled) ?? '';
}

/** The field would run several lines together into one. */
async function onPaste(event: ClipboardEvent): Promise<void> {
  const lines = (text.value + (event.clipboardData?.getData('text') ?? '')).split(/\r\n?|\n/);
  const rest = lines.pop() ?? '';
  if (lines.length === 0) return;
  event.preventDefault();
  for (const line of lines) await send(line);
  text.value = rest;
}

// The panel took the keyboard before it knew enough to show this field.
onMounted(() => visible.value && document.activeElement === document.body && input.value?.focus());
</script>

<template>
  <div class="command row mono">
    <span class="muted">{{ prompt }}</span>
    <input
      ref="input"
      v-model="text"
      class="grow"
      aria-label="Debugger command"
      placeholder="A command. H lists them."
      data-first-focus
      maxlength="1024"
      autocomplete="off"
      spellcheck="false"
      @keydown.enter="send(text)"
      @keydown.up.prevent="recall(-1)"
      @keydown.down.prevent="recall(1)"
      @paste="onPaste"
    />
  </div>
</template>

<style scoped>
.command {
  flex: none;
  gap: 1ch;
  padding-left: var(--space-3);
  border-top: 1px solid var(--line);
}
.command:focus-within {
  box-shadow: inset 2px 0 var(--accent);
}
input {
  height: 30px;
  padding: 0;
  border: 0;
  outline: none;
  background: none;
}
</style>
