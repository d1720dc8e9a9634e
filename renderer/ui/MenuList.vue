<!-- An open menu, beside a button or the pointer. -->
<script setup lang="ts">
import { onMounted, useTemplateRef } from 'vue';
import { moveInList, shortcutLabel } from './keys.ts';
import type { Action } from './types.ts';

const GAP = 4;

const { beside, opener } = defineProps<{
  label: string;
  actions: readonly Action[];
  beside: DOMRect;
  /** Gets the focus back. */
  opener: HTMLElement;
}>();
const emit = defineEmits<{ close: [] }>();

const menu = useTemplateRef<HTMLElement>('menu');

// It opens towards the middle of the window, where the room is.
const { left, right, top, bottom } = beside;
const [above, below] = [top - 2 * GAP, innerHeight - bottom - 2 * GAP];
const place = {
  ...(left < innerWidth / 2 ? { left: `${left}px` } : { right: `${innerWidth - right}px` }),
  ...(below > above
    ? { top: `${bottom + GAP}px`, maxHeight: `${below}px` }
    : { bottom: `${innerHeight - top + GAP}px`, maxHeight: `${above}px` }),
};

const items = (): HTMLElement[] => [
  ...(menu.value?.querySelectorAll<HTMLElement>(':enabled') ?? []),
];

function close(): void {
  opener.focus();
  emit('close');
}

function onKey(event: KeyboardEvent): void {
  const all = items();
  const target = moveInList(event.key, all.indexOf(event.target as HTMLElement), all.length);
  if (target !== undefined) all[target].focus();
  else if (event.key === 'Escape' || event.key === 'Tab') close();
  else return;
  event.preventDefault();
}

/** A click on the menu's own button closes it by itself, and must not find it closed. */
function onFocusOut({ relatedTarget }: FocusEvent): void {
  const isOwnButton = relatedTarget === opener && opener.hasAttribute('aria-haspopup');
  if (!isOwnButton && !menu.value?.contains(relatedTarget as Node | null)) emit('close');
}

function choose(action: Action): unknown {
  close();
  return action.run();
}

onMounted(() => (items().at(0) ?? menu.value)?.focus());
</script>

<template>
  <div
    ref="menu"
    class="menu"
    role="menu"
    tabindex="-1"
    :aria-label="label"
    :style="place"
    @keydown="onKey"
    @focusout="onFocusOut"
    @contextmenu.prevent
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
</template>

<style scoped>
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
