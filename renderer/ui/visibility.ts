import { computed, inject, type InjectionKey, provide, type Ref, ref } from 'vue';

const SHOWN: InjectionKey<() => boolean> = Symbol('shown');

const pageVisible = ref(!document.hidden);
document.addEventListener('visibilitychange', () => (pageVisible.value = !document.hidden));

/** For a component that keeps its children alive while it hides them. */
export function provideShown(shown: () => boolean): void {
  provide(SHOWN, shown);
}

/** Whether anybody can see the calling component. */
export function useVisible(): Readonly<Ref<boolean>> {
  const shown = inject(SHOWN, () => true);
  return computed(() => pageVisible.value && shown());
}
