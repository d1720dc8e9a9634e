<script setup lang="ts">
import CodeLink from './CodeLink.vue';
import type { Position } from './types.ts';

defineProps<{ calls: Position['calls'] }>();
const emit = defineEmits<{ code: [address: number] }>();
</script>

<template>
  <ol>
    <li v-for="({ address, text, hasCode, calledAs }, index) in calls" :key="index">
      <CodeLink :address="hasCode ? address : undefined" :text @code="emit('code', $event)" />
      <p v-if="calledAs" class="small muted">called by the kernel: {{ calledAs }}</p>
    </li>
  </ol>
</template>
