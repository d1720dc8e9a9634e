<!-- The fixed parts of the system board. -->
<script setup lang="ts">
defineProps<{ memory: number; bus: string }>();

const CHIPS = [
  { name: '8259A', x: 92, y: 10 },
  { name: '8259A', x: 92, y: 36 },
  { name: 'BIOS', x: 92, y: 62 },
  { name: '8237', x: 146, y: 10 },
  { name: '8254', x: 146, y: 36 },
  { name: 'CMOS', x: 146, y: 62 },
];
</script>

<template>
  <svg viewBox="0 0 300 106" aria-hidden="true">
    <rect class="pins" x="9" y="11" width="68" height="68" />
    <rect class="chip" x="11" y="13" width="64" height="64" rx="3" />
    <text class="large" x="43" y="50">486</text>
    <g v-for="{ name, x, y } in CHIPS" :key="`${x} ${y}`" :transform="`translate(${x} ${y})`">
      <path class="pins" d="M3 0h39M3 18h39" />
      <rect class="chip" y="1" width="44" height="16" rx="1.5" />
      <text x="22" y="12">{{ name }}</text>
    </g>
    <g v-for="bank in 4" :key="bank" :transform="`translate(204 ${bank * 19 - 9})`">
      <rect class="simm" width="88" height="13" rx="1.5" />
      <rect v-for="n in 6" :key="n" class="chip" :x="n * 14 - 11" y="2.5" width="11" height="8" />
    </g>
    <text class="print" x="43" y="97">{{ bus.toUpperCase() }} bus</text>
    <text class="print" x="248" y="97">{{ memory }} MB</text>
  </svg>
</template>

<style scoped>
svg {
  display: block;
  width: 100%;
}
.chip {
  fill: #30343b;
}
.simm {
  fill: #1c6b47;
}
.pins {
  fill: none;
  stroke: #9aa3af;
  stroke-dasharray: 1.5 2.5;
  stroke-width: 4;
}
text {
  fill: #e6e9ee;
  font: 8.5px var(--font-mono);
  text-anchor: middle;
}
.large {
  font-size: 15px;
  font-weight: 600;
}
.print {
  fill: var(--muted);
  font-size: 10px;
}
</style>
