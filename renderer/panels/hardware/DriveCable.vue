<script setup lang="ts">
import { Plus } from 'lucide-vue-next';
import { computed } from 'vue';
import DriveLight from '../../frame/DriveLight.vue';
import UiButton from '../../ui/UiButton.vue';
import { addDrive } from './drive-forms.ts';
import { DRIVE_KINDS } from './labels.ts';
import type { Adapter, Hardware, Part } from './types.ts';

const { hardware, adapter } = defineProps<{ hardware: Hardware; adapter: Adapter }>();
const part = defineModel<Part>({ required: true });

const drives = computed(() => hardware.drives.filter((drive) => drive.adapter === adapter.name));
</script>

<template>
  <div class="cable row wrap">
    <button
      v-for="{ name, kind } in drives"
      :key="name"
      type="button"
      class="drive row"
      :aria-label="`Drive ${name}`"
      :aria-pressed="part.kind === 'drive' && part.name === name"
      @click="part = { kind: 'drive', name }"
    >
      <component :is="DRIVE_KINDS[kind].icon" class="muted" aria-hidden="true" />
      {{ name }}
      <DriveLight :drive="name" />
    </button>
    <UiButton
      v-if="drives.length < hardware.catalogue[adapter.kind].positions"
      :icon="Plus"
      :label="`Add a drive to ${adapter.name}`"
      @click="addDrive(hardware, adapter)"
    />
  </div>
</template>

<style scoped>
/* A ribbon cable, with its red first wire, from the card's edge to the last drive. */
.cable {
  grid-column: 2;
  place-self: center start;
  gap: var(--space-1) 10px;
  margin-left: -12px;
  padding: 2px 0 2px 28px;
  background:
    linear-gradient(var(--series-5) 1px, transparent 1px) 0 50% / calc(100% - 8px) 12px no-repeat,
    repeating-linear-gradient(var(--line) 0 1px, var(--line-strong) 1px 2px) 0 50% /
      calc(100% - 8px) 12px no-repeat;
}
.drive {
  gap: 6px;
  height: 32px;
  padding: 0 var(--space-2);
  border: 1px solid var(--line-strong);
  border-radius: var(--radius);
  background: var(--raised);
  font-weight: 500;
}
.drive[aria-pressed='true'] {
  border-color: var(--accent);
  background: var(--accent-soft);
  box-shadow: 0 0 0 1px var(--accent);
}
</style>
