<script setup lang="ts">
import { File, Folder } from 'lucide-vue-next';

defineProps<{ name: string; isFolder: boolean }>();
</script>

<template>
  <span class="row">
    <Folder v-if="isFolder" class="folder" role="img" aria-label="Folder" aria-hidden="false" />
    <File v-else class="muted" aria-hidden="true" />
    <span class="truncate">{{ name }}</span>
    <slot />
  </span>
</template>

<style scoped>
.folder {
  color: var(--accent);
  fill: var(--accent-soft);
}
</style>
