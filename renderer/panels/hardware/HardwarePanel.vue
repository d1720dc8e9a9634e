<script setup lang="ts">
import { Plus } from 'lucide-vue-next';
import { computed, ref, watch } from 'vue';
import { call } from '../../api/client.ts';
import { useQuery } from '../../api/query.ts';
import { useNavigation } from '../../stores/navigation.ts';
import { showDialog } from '../../ui/dialogs.ts';
import UiButton from '../../ui/UiButton.vue';
import UiPanel from '../../ui/UiPanel.vue';
import UiTabs from '../../ui/UiTabs.vue';
import AdapterDetails from './AdapterDetails.vue';
import AdapterDialog from './AdapterDialog.vue';
import BoardDetails from './BoardDetails.vue';
import BoardDrawing from './BoardDrawing.vue';
import DriveDetails from './DriveDetails.vue';
import PicsView from './PicsView.vue';
import ResourcesView from './ResourcesView.vue';
import StartupEditor from './StartupEditor.vue';
import type { Part } from './types.ts';

const TABS = [
  { value: 'board', label: 'Board' },
  { value: 'resources', label: 'Resources' },
  { value: 'interrupts', label: 'Interrupts' },
  { value: 'startup', label: 'STARTUP.NCF' },
];

const navigation = useNavigation();
const { data: hardware } = useQuery(() => call('hardware.describe'));
const tab = ref('board');
const part = ref<Part>({ kind: 'board', name: '' });

const isPart = (kind: Part['kind']) => (each: { name: string }) =>
  part.value.kind === kind && part.value.name === each.name;
const adapter = computed(() => hardware.value?.adapters.find(isPart('adapter')));
const drive = computed(() => hardware.value?.drives.find(isPart('drive')));

function select(chosen: Part): void {
  part.value = chosen;
  tab.value = 'board';
}

async function addAdapter(slot?: number): Promise<void> {
  const name = await showDialog<string>(AdapterDialog, { hardware: hardware.value, slot });
  if (name) select({ kind: 'adapter', name });
}

watch(
  () => navigation.target,
  (target) => target.drive && select({ kind: 'drive', name: target.drive }),
  { immediate: true },
);
</script>

<template>
  <UiPanel title="Hardware">
    <template #tools><UiTabs v-model="tab" label="Hardware views" :choices="TABS" /></template>
    <template #actions>
      <UiButton :icon="Plus" :disabled="!hardware" @click="addAdapter()">Add adapter…</UiButton>
    </template>
    <template v-if="hardware">
      <div v-if="tab === 'board'" class="split">
        <BoardDrawing v-model="part" :hardware @add="addAdapter" />
        <AdapterDetails v-if="adapter" :hardware :adapter />
        <DriveDetails v-else-if="drive" :hardware :drive />
        <BoardDetails v-else :hardware />
      </div>
      <ResourcesView v-if="tab === 'resources'" :hardware />
      <PicsView v-if="tab === 'interrupts'" :hardware />
      <!-- Kept, so that an edit survives a look at another tab. -->
      <StartupEditor v-show="tab === 'startup'" :hardware :active="tab === 'startup'" />
    </template>
  </UiPanel>
</template>
