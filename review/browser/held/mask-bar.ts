import { confirmed } from '../dialog.ts';
import { countLabel, figure, h, say, setChildren } from '../dom.ts';
import type { GroupMask } from './group-mask.ts';

const boxCount = (count: number) => `${figure(count)} ${count === 1 ? 'box' : 'boxes'}`;

async function save(mask: GroupMask, images: number): Promise<void> {
  const { when, file, burnedIn } = mask.offer;
  const tests = Object.entries(when).map(([name, test]) => `${name}: ${typeof test === 'object' ? '(none)' : test}`);
  const saved = await confirmed({
    title: `Save the mask to ${file}`,
    content: [
      h('p', {}, `From the next run on, ${boxCount(mask.drawn.length)} will be blanked in every image that has:`),
      h('pre', { className: 'value' }, tests.join('\n')),
      burnedIn !== 'redact' &&
        h(
          'p',
          { className: 'caution' },
          `A mask takes effect only under burnedIn: redact, so saving sets that in place of ${burnedIn}. `,
          'It applies to all groups: a run then blanks the text that it finds, and releases images that it holds now. ',
          'Reject first what must not be released.',
        ),
    ],
    action: 'Save',
    working: 'Saving…',
    work: () => mask.save(),
  });
  if (saved)
    say(`Saved ${file}. ${countLabel(images, 'image')} will stay held until the mask is applied. ${saved.nextStep}`);
}

/** Says how to draw a mask and what has been drawn, and saves it as a rule. */
export function maskBar(mask: GroupMask, images: number): HTMLElement {
  const element = h('div', { className: 'bar mask-bar' });
  function draw(): void {
    const { drawn, offer } = mask;
    const words =
      drawn.length > 0
        ? `${boxCount(drawn.length)} drawn, and shown on every image below. ${offer.obstacle ?? ''}`
        : offer.saved.length > 0
          ? `${offer.file} has a mask of ${boxCount(offer.saved.length)} for this group. ${offer.nextStep}`
          : 'To blank text, drag a box over it.';
    const canSave = drawn.length > 0 && !offer.obstacle;
    setChildren(
      element,
      h('span', { className: 'state' }, words),
      h('button', { disabled: drawn.length === 0, onclick: () => mask.undo() }, 'Undo'),
      h(
        'button',
        { className: canSave ? 'primary' : '', disabled: !canSave, onclick: () => save(mask, images) },
        'Save as a rule…',
      ),
    );
  }
  mask.changes.watch(draw);
  draw();
  return element;
}
