<script setup lang="ts">
import { Search } from 'lucide-vue-next';

defineProps<{ label: string }>();
const model = defineModel<string>({ required: true });
</script>

<template>
  <div class="search">
    <Search class="muted" aria-hidden="true" />
    <input
      v-model="model"
      type="search"
      class="control"
      :aria-label="label"
      :placeholder="label"
      maxlength="200"
      spellcheck="false"
    />
  </div>
</template>

<style scoped>
.search {
  position: relative;
  flex: 0 1 220px;
  min-width: 120px;
}
svg {
  position: absolute;
  top: 7px;
  left: var(--space-2);
  pointer-events: none;
}
input {
  width: 100%;
  padding-left: 28px;
}
</style>
