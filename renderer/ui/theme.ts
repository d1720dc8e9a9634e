import { computed, ref, watchEffect } from 'vue';

const darkQuery = matchMedia('(prefers-color-scheme: dark)');
const systemIsDark = ref(darkQuery.matches);
darkQuery.addEventListener('change', ({ matches }) => (systemIsDark.value = matches));

export const chosenTheme = ref<'system' | 'light' | 'dark'>('system');

export const isDark = computed(() =>
  chosenTheme.value === 'system' ? systemIsDark.value : chosenTheme.value === 'dark',
);

watchEffect(() => (document.documentElement.dataset.theme = isDark.value ? 'dark' : 'light'), {
  flush: 'sync',
});

/** A design token's present value, for what is drawn without CSS. */
export function token(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
