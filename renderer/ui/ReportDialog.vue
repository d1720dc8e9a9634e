<script setup lang="ts">
import type { Tone } from './types.ts';
import UiButton from './UiButton.vue';
import UiDialog from './UiDialog.vue';
import UiNotice from './UiNotice.vue';

defineProps<{
  title: string;
  summary: string;
  findings: readonly { text: string; tone: Tone }[];
  /** Offers a next step, and gives true if the user takes it. */
  action?: string;
}>();
const emit = defineEmits<{ close: [accepted?: true] }>();
</script>

<template>
  <UiDialog :title :width="600" dismissal="Close" @close="emit('close')">
    <p class="muted prose">{{ summary }}</p>
    <div v-if="findings.length" class="stack tight" tabindex="0" role="group" aria-label="Findings">
      <UiNotice v-for="(finding, index) in findings" :key="index" v-bind="finding" />
    </div>
    <template v-if="action" #actions>
      <UiButton variant="primary" @click="emit('close', true)">{{ action }}</UiButton>
    </template>
  </UiDialog>
</template>
