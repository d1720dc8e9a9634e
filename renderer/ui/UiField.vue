<script setup lang="ts">
import { useId } from 'vue';

defineProps<{ label: string; hint?: string }>();
const id = useId();
</script>

<template>
  <div class="stack tight">
    <label :for="id" class="small muted">{{ label }}</label>
    <slot :id :aria-describedby="hint && `${id}-hint`" />
    <p v-if="hint" :id="`${id}-hint`" class="small muted">{{ hint }}</p>
  </div>
</template>
