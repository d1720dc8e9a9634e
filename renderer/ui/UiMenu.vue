<script setup lang="ts">
import { ChevronDown, Ellipsis } from 'lucide-vue-next';
import { type Component, type CSSProperties, nextTick, ref, useTemplateRef } from 'vue';
import { moveInList, shortcutLabel } from './keys.ts';
import type { Action } from './types.ts';
import UiButton from './UiButton.vue';

const GAP = 4;

const { variant = 'quiet' } = defineProps<{
  label: string;
  actions: readonly Action[];
  /** What the button says. Without it, the button is an icon. */
  text?: string;
  icon?: Component;
  variant?: 'plain' | 'quiet';
}>();

const root = useTemplateRef<HTMLElement>('root');
const menu = useTemplateRef<HTMLElement>('menu');
const place = ref<CSSProperties>();

const items = (): HTMLElement[] => [
  ...(menu.value?.querySelectorAll<HTMLElement>(':enabled') ?? []),
];

/** Opens towards the middle of the window, where the room is. */
async function open(): Promise<void> {
  if (!root.value) return;
  const { left, right, top, bottom } = root.value.getBoundingClientRect();
  const [above, below] = [top - 2 * GAP, innerHeight - bottom - 2 * GAP];
  place.value = {
    ...(left < innerWidth / 2 ? { left: `${left}px` } : { right: `${innerWidth - right}px` }),
    ...(below > above
      ? { top: `${bottom + GAP}px`, maxHeight: `${below}px` }
      : { bottom: `${innerHeight - top + GAP}px`, maxHeight: `${above}px` }),
  };
  await nextTick();
  (items().at(0) ?? menu.value)?.focus();
}

function close(): void {
  root.value?.querySelector('button')?.focus();
  place.value = undefined;
}

function onKey(event: KeyboardEvent): void {
  const all = items();
  const target = moveInList(event.key, all.indexOf(event.target as HTMLElement), all.length);
  if (target !== undefined) all[target].focus();
  else if (event.key === 'Escape' || event.key === 'Tab') close();
  else return;
  event.preventDefault();
}

function onFocusOut({ relatedTarget }: FocusEvent): void {
  if (!root.value?.contains(relatedTarget as Node | null)) place.value = undefined;
}

function choose(action: Action): unknown {
  close();
  return action.run();
}
</script>

<template>
  <div ref="root" class="anchor" @focusout="onFocusOut">
    <UiButton
      :variant
      :icon="icon ?? (text ? undefined : Ellipsis)"
      :label="text ? undefined : label"
      aria-haspopup="menu"
      :aria-expanded="Boolean(place)"
      @click="place ? close() : open()"
      @keydown.down.prevent="open"
    >
      <template v-if="text">
        <span class="truncate">{{ text }}</span>
        <ChevronDown class="muted" aria-hidden="true" />
      </template>
    </UiButton>
    <div
      v-if="place"
      ref="menu"
      class="menu"
      role="menu"
      tabindex="-1"
      :aria-label="label"
      :style="place"
      @keydown="onKey"
    >
      <template v-for="(action, index) in actions" :key="index">
        <hr v-if="action.startsGroup && index > 0" />
        <button
          type="button"
          class="row"
          role="menuitem"
          :disabled="action.disabled"
          @click="choose(action)"
        >
          <component :is="action.icon" v-if="action.icon" class="muted" aria-hidden="true" />
          <span class="grow truncate">{{ action.label }}</span>
          <span v-if="action.shortcut" class="shortcut small muted" aria-hidden="true">
            {{ shortcutLabel(action.shortcut) }}
          </span>
        </button>
      </template>
    </div>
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
.menu {
  position: fixed;
  z-index: 20;
  min-width: 180px;
  max-width: 420px;
  padding: var(--space-1);
  overflow: auto;
  border: 1px solid var(--line);
  border-radius: var(--radius-large);
  background: var(--raised);
  box-shadow: var(--shadow);
  color: var(--text);
  text-align: left;
}
.menu button {
  width: 100%;
  height: var(--control-height);
  padding: 0 var(--space-2);
  border-radius: var(--radius);
}
.menu button:enabled:hover,
.menu button:focus-visible {
  background: var(--accent-soft);
}
.menu button:disabled {
  opacity: 0.45;
  cursor: default;
}
.shortcut {
  margin-left: var(--space-4);
}
hr {
  margin: var(--space-1) 0;
  border: 0;
  border-top: 1px solid var(--line);
}
</style>
