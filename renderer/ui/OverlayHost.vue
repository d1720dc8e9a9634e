<!-- Draws the open dialogs and the toasts. -->
<script setup lang="ts">
import { X } from 'lucide-vue-next';
import { dialogs } from './dialogs.ts';
import { dismiss, toasts } from './toasts.ts';
import UiButton from './UiButton.vue';
import UiNotice from './UiNotice.vue';
</script>

<template>
  <component
    :is="dialog.component"
    v-for="dialog in dialogs"
    :key="dialog.id"
    v-bind="dialog.props"
    @close="dialog.close"
  />
  <section class="toasts stack tight" aria-label="Messages" aria-live="polite">
    <UiNotice v-for="toast in toasts" :key="toast.text" class="toast" v-bind="toast">
      <UiButton variant="quiet" :icon="X" label="Dismiss" @click="dismiss(toast)" />
    </UiNotice>
  </section>
</template>

<style scoped>
.toasts {
  position: fixed;
  right: var(--space-6);
  bottom: 44px;
  z-index: 30;
  width: 400px;
}
.toasts .toast {
  padding: 6px 6px 6px var(--space-3);
  border: 1px solid var(--line-strong);
  background: var(--raised);
  box-shadow: var(--shadow);
}
</style>
