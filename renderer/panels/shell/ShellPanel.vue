<script setup lang="ts">
import { Terminal } from 'lucide-vue-next';
import { useApp } from '../../stores/app.ts';
import UiEmpty from '../../ui/UiEmpty.vue';
import UiPanel from '../../ui/UiPanel.vue';
import ShellTerminal from './ShellTerminal.vue';

const app = useApp();
</script>

<template>
  <ShellTerminal v-if="app.state?.hasShell && app.machine?.folder" />
  <UiPanel v-else title="Shell">
    <UiEmpty
      v-if="app.state?.hasShell"
      :icon="Terminal"
      title="There is no folder for a shell"
      text="The shell starts in a machine’s dos folder, and images that are opened by themselves have none. Open or make a machine."
    />
    <UiEmpty
      v-else
      :icon="Terminal"
      title="The shell is off"
      text="It runs commands on the host with your rights, so a browser gets it only when you ask:"
    >
      <code>provo web --shell</code>
    </UiEmpty>
  </UiPanel>
</template>
