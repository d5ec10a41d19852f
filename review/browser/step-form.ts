import type { FieldSchema, NodeView } from '../api.ts';
import { h } from './dom.ts';

/** Null stands for a parameter that is not given. */
type OnChange = (value: unknown) => void;

const isText = ({ type }: FieldSchema) => [type].flat().includes('string');
const isNumber = ({ type }: FieldSchema) => type === 'number' || type === 'integer';
const needsJson = (schema: FieldSchema) =>
  ![schema, schema.items ?? {}].some((part) => part.enum || isText(part)) &&
  !isNumber(schema) &&
  schema.type !== 'boolean';

function checkboxes(choices: readonly (string | number)[], value: unknown, onChange: OnChange): HTMLElement {
  const boxes = choices.map((choice) => h('input', { type: 'checkbox', checked: [value].flat().includes(choice) }));
  const onchange = () => onChange(choices.filter((_, index) => boxes[index]?.checked));
  return h('fieldset', { onchange }, ...boxes.map((box, index) => h('label', {}, box, ` ${choices[index]}`)));
}

function controlFor(schema: FieldSchema, value: unknown, placeholder: string, onChange: OnChange): HTMLElement {
  if (schema.items?.enum) return checkboxes(schema.items.enum, value, onChange);
  const choices = schema.enum ?? (schema.type === 'boolean' ? [true, false] : undefined);
  if (choices) {
    const options = choices.map((choice) => h('option', { selected: choice === value }, String(choice)));
    const onchange = () => onChange(choices[select.selectedIndex - 1] ?? null);
    const select: HTMLSelectElement = h('select', { onchange }, h('option', {}, `(${placeholder})`), ...options);
    return select;
  }
  const typed = (field: HTMLInputElement | HTMLTextAreaElement, read: (text: string) => unknown) => {
    field.oninput = () => {
      field.setCustomValidity('');
      try {
        onChange(field.value.trim() === '' ? null : read(field.value));
      } catch {
        field.setCustomValidity('This is not JSON.');
      }
    };
    return field;
  };
  if (needsJson(schema)) {
    const rows = Array.isArray(value) && value.some((item) => typeof item === 'object') ? value : undefined;
    const text = rows ? `[\n${rows.map((row) => `  ${JSON.stringify(row)}`).join(',\n')}\n]` : JSON.stringify(value);
    return typed(h('textarea', { value: text ?? '', placeholder, rows: rows ? 6 : 2 }), JSON.parse);
  }
  if (schema.items) {
    const lines = h('textarea', { value: [value ?? []].flat().join('\n'), placeholder: 'One on each line', rows: 2 });
    return typed(lines, (text) => text.split('\n').filter((line) => line.trim()));
  }
  const input = h('input', { value: String(value ?? ''), placeholder });
  if (!isNumber(schema)) return typed(input, String);
  const { type, minimum: min = '', maximum: max = '' } = schema;
  return typed(Object.assign(input, { type: 'number', min, max, step: type === 'integer' ? '1' : 'any' }), Number);
}

/** A field for each parameter of the step's schema. Those for experts, and those typed as JSON, are folded away. */
export function fieldsOf(
  node: NodeView,
  values: NodeView['parameters'],
  onChange: (name: string, value: unknown) => void,
) {
  const fieldFor = ([name, schema]: [string, FieldSchema]) => {
    const fallback = schema.default === undefined ? 'not set' : `default: ${JSON.stringify(schema.default)}`;
    const placeholder = node.canFit ? `fitted, or ${fallback}` : fallback;
    const control = controlFor(schema, values[name] ?? undefined, placeholder, (value) => onChange(name, value));
    Object.assign(control, { id: `parameter-${name}`, ariaLabel: name });
    const range =
      schema.minimum !== undefined && schema.maximum !== undefined && ` From ${schema.minimum} to ${schema.maximum}.`;
    const help = h('small', {}, schema.description, range);
    return h('div', { className: 'field' }, h('label', { htmlFor: control.id }, name), control, help);
  };
  const entries = Object.entries(node.schema);
  const folded = entries.filter(([, schema]) => schema.expert || needsJson(schema));
  return [
    ...entries.filter((entry) => !folded.includes(entry)).map(fieldFor),
    folded.length > 0 && h('details', {}, h('summary', {}, 'For experts'), ...folded.map(fieldFor)),
  ];
}
