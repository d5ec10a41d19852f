import { h } from './dom.ts';

/** Buttons of which one is pressed. */
export function choices<Choice extends string>(
  label: string,
  names: Readonly<Partial<Record<Choice, string>>>,
  onChoose: (choice: Choice) => void,
) {
  const buttons = (Object.keys(names) as Choice[]).map((choice) =>
    h('button', { value: choice, onclick: () => choose(choice) }, names[choice]),
  );
  function press(choice: Choice): void {
    for (const button of buttons) button.ariaPressed = String(button.value === choice);
  }
  function choose(choice: Choice): void {
    press(choice);
    onChoose(choice);
  }
  return { element: h('span', { className: 'choices', role: 'group', ariaLabel: label }, ...buttons), press, choose };
}
