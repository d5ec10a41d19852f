import { type Child, h, notice, say } from './dom.ts';

/** Shows a modal dialog, which leaves the page when it closes. */
export function openDialog(properties: Partial<HTMLDialogElement>, ...children: readonly Child[]): HTMLDialogElement {
  say('');
  const dialog = h('dialog', properties, ...children);
  dialog.addEventListener('close', () => {
    if (dialog.contains(notice)) document.body.append(notice);
    dialog.remove();
  });
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

interface Question<Result> {
  readonly title: string;
  readonly content: readonly Child[];
  /** The words on the button that confirms, and those shown while `work` is under way. */
  readonly action: string;
  readonly working: string;
  readonly isDestructive?: boolean;
  work(): Promise<Result>;
}

/** Asks before it does the work. A failure is shown in the form, which stays open. Undefined where it is cancelled. */
export function confirmed<Result>(question: Question<Result>): Promise<Result | undefined> {
  const { title, content, action, working, isDestructive, work } = question;
  const status = h('p', { role: 'alert' });
  const confirm = h('button', { className: isDestructive ? 'primary destructive' : 'primary' }, action);
  const cancel = h('button', { type: 'button', onclick: () => dialog.close() }, 'Cancel');
  const buttons = h('p', { className: 'bar end' }, cancel, confirm);
  const form = h('form', { autocomplete: 'off' }, h('h2', {}, title), ...content, status, buttons);
  const dialog = openDialog({ className: 'question', ariaLabel: title }, form);
  return new Promise((resolve) => {
    dialog.oncancel = (event) => confirm.disabled && event.preventDefault();
    // A second Escape closes the dialog regardless, but cannot take back work that has begun.
    dialog.onclose = () => confirm.disabled || resolve(undefined);
    form.onsubmit = async (event) => {
      event.preventDefault();
      confirm.disabled = cancel.disabled = true;
      Object.assign(status, { className: 'quiet', textContent: working });
      try {
        const result = await work();
        dialog.close();
        resolve(result);
      } catch (error) {
        if (!dialog.open) throw error;
        confirm.disabled = cancel.disabled = false;
        Object.assign(status, { className: 'error', textContent: (error as Error).message });
      }
    };
  });
}
