<script setup lang="ts">
import { ref } from 'vue';
import { call } from '../../api/client.ts';

defineProps<{ label: string }>();
const emit = defineEmits<{ found: [address: number] }>();

const line = ref('');

async function find(): Promise<void> {
  if (line.value.trim()) emit('found', await call('debugger.locate', { line: line.value }));
}
</script>

<template>
  <input
    v-model="line"
    class="control mono"
    :aria-label="label"
    :placeholder="`${label}…`"
    title="An expression, such as a symbol, ESP+4 or MYDISK+1A4"
    maxlength="200"
    spellcheck="false"
    @keydown.enter="find"
  />
</template>

<style scoped>
input {
  flex: none;
  width: 190px;
}
</style>
