<script setup lang="ts">
import { call } from '../../api/client.ts';
import ServerNeeded from '../../frame/ServerNeeded.vue';
import { useMachine } from '../../stores/machine.ts';
import UiPanel from '../../ui/UiPanel.vue';
import DebuggerDesk from './DebuggerDesk.vue';
import { useDebuggerQuery } from './debugging.ts';

const machine = useMachine();
const { data: state } = useDebuggerQuery(() => call('debugger.state'), {
  when: () => machine.hasPower,
});
</script>

<template>
  <DebuggerDesk v-if="state" :state />
  <UiPanel v-else title="Debugger">
    <ServerNeeded v-if="!machine.hasPower" text="There is nothing to debug." />
  </UiPanel>
</template>
