<script setup lang="ts">
import { onBeforeUnmount, onMounted, useId, useTemplateRef } from 'vue';
import UiButton from './UiButton.vue';

const { width = 440, dismissal = 'Cancel' } = defineProps<{
  title: string;
  width?: number;
  /** What the button that closes it says. */
  dismissal?: string;
}>();
const emit = defineEmits<{ close: []; submit: [] }>();

const id = useId();
const dialog = useTemplateRef<HTMLDialogElement>('dialog');
onMounted(() => dialog.value?.showModal());
// Closing it properly gives the focus back to where it was.
onBeforeUnmount(() => dialog.value?.close());
</script>

<template>
  <dialog
    ref="dialog"
    :aria-labelledby="id"
    :style="{ width: `${width}px` }"
    @close="emit('close')"
  >
    <form @submit.prevent="emit('submit')">
      <h2 :id class="prose">{{ title }}</h2>
      <div class="content stack"><slot /></div>
      <footer class="row">
        <div class="row grow"><slot name="aside" /></div>
        <UiButton @click="emit('close')">{{ dismissal }}</UiButton>
        <slot name="actions" />
      </footer>
    </form>
  </dialog>
</template>

<style scoped>
dialog {
  max-height: none;
  margin: 9vh auto auto;
  padding: 0;
  border: 1px solid var(--line);
  border-radius: var(--radius-large);
  background: var(--surface);
  box-shadow: var(--shadow);
  color: inherit;
}
dialog::backdrop {
  background: #0b0d1273;
}
form {
  display: flex;
  flex-direction: column;
  max-height: 84vh;
}
h2 {
  padding: var(--space-4) var(--space-4) var(--space-2);
  font-size: var(--text-title);
}
.content {
  padding: var(--space-1) var(--space-4) var(--space-4);
  overflow: auto;
}
footer {
  padding: var(--space-3) var(--space-4);
  border-top: 1px solid var(--line);
  background: var(--sunken);
}
</style>
