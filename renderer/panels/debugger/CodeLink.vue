<!-- Text that leads to the disassembly, if it has an address there. -->
<script setup lang="ts">
defineProps<{ address: number | undefined; text: string }>();
const emit = defineEmits<{ code: [address: number] }>();
</script>

<template>
  <span v-if="address === undefined" class="mono prose">{{ text }}</span>
  <button v-else type="button" class="mono prose" @click="emit('code', address)">{{ text }}</button>
</template>

<style scoped>
button {
  color: var(--accent);
}
button:hover {
  text-decoration: underline;
}
</style>
