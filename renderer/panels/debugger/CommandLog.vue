<script setup lang="ts">
import { useTemplateRef, watch } from 'vue';
import type { LogLine } from './types.ts';

const { log } = defineProps<{ log: readonly LogLine[] }>();

const scroller = useTemplateRef<HTMLElement>('scroller');

watch([() => log, scroller], () => scroller.value?.scrollTo(0, scroller.value.scrollHeight), {
  flush: 'post',
});
</script>

<template>
  <div ref="scroller" class="log mono" role="log" aria-label="Debugger output" tabindex="0">
    <p v-if="log.length === 0" class="muted">
      NetWare’s debugger commands work here, such as B = PutRequest or D ESP.
    </p>
    <div v-for="({ text, kind }, index) in log" :key="index" :class="kind">{{ text }}</div>
  </div>
</template>

<style scoped>
.log {
  flex: 1;
  min-height: 0;
  padding: 0 var(--space-3) var(--space-1);
  overflow: auto;
}
.log div {
  min-height: 1.5em;
  white-space: pre;
}
.typed {
  color: var(--accent);
}
.log .failed {
  color: var(--bad);
  white-space: pre-wrap;
}
</style>
