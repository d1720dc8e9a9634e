<script setup lang="ts">
import { call } from '../../api/client.ts';
import { dword, useDebuggerQuery } from './debugging.ts';
import ScrollingView from './ScrollingView.vue';
import StructureFields from './StructureFields.vue';

const { data } = useDebuggerQuery(() => call('debugger.structures'));
</script>

<template>
  <ScrollingView label="Structures">
    <p v-if="data?.length === 0" class="padded muted">No driver has added a card yet.</p>
    <details v-for="structure in data" :key="structure.type + structure.address">
      <summary>
        <span class="mono">{{ dword(structure.address) }} {{ structure.type }}</span>
        {{ ' ' }}<span class="muted">{{ structure.label }}</span>
      </summary>
      <StructureFields class="fields" :structure />
    </details>
  </ScrollingView>
</template>

<style scoped>
summary {
  padding: 3px var(--space-3);
  cursor: pointer;
}
summary:hover {
  background: var(--hover);
}
.fields {
  padding: 0 var(--space-3) var(--space-2) 26px;
}
</style>
