<!-- What every panel's user should know about the machine's state. -->
<script setup lang="ts">
import { call } from '../api/client.ts';
import { useMachine } from '../stores/machine.ts';
import UiButton from '../ui/UiButton.vue';
import UiNotice from '../ui/UiNotice.vue';

const machine = useMachine();
</script>

<template>
  <UiNotice v-if="machine.status?.trouble" banner tone="bad" :text="machine.status.trouble">
    <UiButton @click="call('power.reset')">
      {{ machine.hasPower ? 'Reset now' : 'Try again' }}
    </UiButton>
  </UiNotice>
  <UiNotice
    v-else-if="machine.status?.needsReset"
    banner
    tone="warn"
    text="The hardware has changed. The server will see it after a reset."
  >
    <UiButton @click="call('power.reset')">Reset now</UiButton>
  </UiNotice>
</template>
