<script setup lang="ts">
import { call } from '../../api/client.ts';
import type { Column } from '../../ui/types.ts';
import UiTable from '../../ui/UiTable.vue';
import CallList from './CallList.vue';
import { useDebuggerQuery } from './debugging.ts';
import ScrollingView from './ScrollingView.vue';

const COLUMNS: Column[] = [
  { key: 'name', label: 'Name', width: '22%' },
  { key: 'state', label: 'State', width: '30%' },
  { key: 'calls', label: 'Calls' },
];

const emit = defineEmits<{ code: [address: number] }>();

const { data } = useDebuggerQuery(() => call('debugger.processes'));
</script>

<template>
  <ScrollingView label="Processes">
    <UiTable
      v-if="data"
      label="Processes"
      :columns="COLUMNS"
      :rows="data"
      empty="There are no processes."
    >
      <template #calls="{ row }"
        ><CallList :calls="row.calls" @code="emit('code', $event)"
      /></template>
    </UiTable>
  </ScrollingView>
</template>
