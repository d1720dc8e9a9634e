import { type Component, shallowReactive } from 'vue';
import FormDialog from './FormDialog.vue';
import type { Form, FormValues } from './types.ts';

interface OpenDialog {
  readonly id: number;
  readonly component: Component;
  readonly props: object;
  close(result?: unknown): void;
}

export const dialogs = shallowReactive<OpenDialog[]>([]);
let nextId = 0;

/** Shows a component that emits `close`, with its result or with nothing if it was dismissed. */
export function showDialog<Result>(component: Component, props = {}): Promise<Result | undefined> {
  return new Promise((resolve) => {
    const dialog: OpenDialog = {
      id: nextId++,
      component,
      props,
      close(result) {
        if (dialogs.includes(dialog)) dialogs.splice(dialogs.indexOf(dialog), 1);
        resolve(result as Result | undefined);
      },
    };
    dialogs.push(dialog);
  });
}

export function dismissDialogs(): void {
  for (const dialog of [...dialogs]) dialog.close();
}

/** Gives the values that were submitted. Without fields, it asks for a confirmation. */
export function showForm<Values extends FormValues>(
  form: Form<Values>,
): Promise<Values | undefined> {
  return showDialog(FormDialog, { form });
}
