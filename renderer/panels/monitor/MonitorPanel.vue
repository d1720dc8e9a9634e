<script setup lang="ts">
import { ref, watch } from 'vue';
import ServerNeeded from '../../frame/ServerNeeded.vue';
import { useMachine } from '../../stores/machine.ts';
import { useNavigation } from '../../stores/navigation.ts';
import UiPanel from '../../ui/UiPanel.vue';
import UiTabs from '../../ui/UiTabs.vue';
import ActivityView from './ActivityView.vue';
import KernelView from './KernelView.vue';

const TABS = [
  { value: 'activity', label: 'Activity' },
  { value: 'kernel', label: 'Modules, processes and tags' },
];

const machine = useMachine();
const navigation = useNavigation();
const tab = ref('activity');

watch(
  () => navigation.target,
  ({ module }) => module && (tab.value = 'kernel'),
  { immediate: true },
);
</script>

<template>
  <UiPanel title="Monitor">
    <template #tools><UiTabs v-model="tab" label="Monitor views" :choices="TABS" /></template>
    <ServerNeeded v-if="!machine.hasPower" text="There is nothing to measure." />
    <ActivityView v-else-if="tab === 'activity'" />
    <KernelView v-else />
  </UiPanel>
</template>
