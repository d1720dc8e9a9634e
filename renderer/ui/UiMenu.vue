<script setup lang="ts">
import { ChevronDown, Ellipsis } from 'lucide-vue-next';
import { type Component, shallowRef } from 'vue';
import MenuList from './MenuList.vue';
import type { Action } from './types.ts';
import UiButton from './UiButton.vue';

const { variant = 'quiet' } = defineProps<{
  label: string;
  actions: readonly Action[];
  /** What the button says. Without it, the button is an icon. */
  text?: string;
  icon?: Component;
  variant?: 'plain' | 'quiet';
}>();

/** The button, while its menu is open. */
const opener = shallowRef<HTMLElement>();

function open({ currentTarget }: Event): void {
  opener.value = currentTarget as HTMLElement;
}
</script>

<template>
  <div class="anchor">
    <UiButton
      :variant
      :icon="icon ?? (text ? undefined : Ellipsis)"
      :label="text ? undefined : label"
      aria-haspopup="menu"
      :aria-expanded="Boolean(opener)"
      @click="opener ? (opener = undefined) : open($event)"
      @keydown.down.prevent="open"
    >
      <template v-if="text">
        <span class="truncate">{{ text }}</span>
        <ChevronDown class="muted" aria-hidden="true" />
      </template>
    </UiButton>
    <MenuList
      v-if="opener"
      :label
      :actions
      :opener
      :beside="opener.getBoundingClientRect()"
      @close="opener = undefined"
    />
  </div>
</template>

<style scoped>
.anchor {
  display: inline-flex;
  flex: none;
  vertical-align: middle;
}
.anchor > button {
  max-width: 260px;
}
</style>
