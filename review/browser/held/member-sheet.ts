import type { Box, MemberRow } from '../../api.ts';
import { baseName, countLabel, figure, h } from '../dom.ts';
import { pagedList, pagesOf } from '../paged-list.ts';
import type { FoundText } from '../viewer/found-text.ts';
import type { GroupMask } from './group-mask.ts';
import { tileOf } from './tile.ts';

const PAGE_SIZE = 48;

/** Outlines have a margin around their letters, which a drawn box need not cover in full. */
const covers = (box: Box, text: Box, margin = Math.min(text.width, text.height) / 8) =>
  box.x <= text.x + margin &&
  box.y <= text.y + margin &&
  box.x + box.width >= text.x + text.width - margin &&
  box.y + box.height >= text.y + text.height - margin;

/** The images of a group, each with its found text and the group's mask. It searches those on show first. */
export function memberSheet(
  members: readonly MemberRow[],
  found: FoundText,
  mask: GroupMask | undefined,
  signal: AbortSignal,
  onOpen: (member: MemberRow) => void,
): HTMLElement {
  const summary = h('p', { className: 'quiet findings' });
  let shown: readonly MemberRow[] = [];
  let markers: (() => void)[] = [];
  let isSearching = true;

  const bareTextIn = ({ id, frame }: MemberRow) =>
    found.in(id, frame)?.some((text) => !text.isLabel && !mask?.boxes.some((box) => covers(box, text)));
  const where = () => (mask?.boxes.length ? ' outside the mask' : '');

  function cardOf(member: MemberRow) {
    const { id, name, frames, frame } = member;
    const tile = tileOf(id, signal);
    const finding = h('small');
    markers.push(() => {
      const hasText = bareTextIn(member);
      const words = hasText === undefined ? 'Not searched' : `${hasText ? 'Text' : 'No text'} found${where()}`;
      tile.mark({ outlines: found.in(id, frame), masks: mask?.boxes });
      Object.assign(finding, { className: hasText ? 'error' : '', textContent: words });
    });
    const label = h('span', {}, frames > 1 && h('b', {}, `${countLabel(frames, 'frame')} `), baseName(name));
    return h('button', { className: 'card', title: name, onclick: () => onOpen(member) }, tile.element, label, finding);
  }

  function mark(): void {
    for (const marker of markers) marker();
    const findings = members.map(bareTextIn).filter((hasText) => hasText !== undefined);
    const searched = `${countLabel(findings.length, 'image')}${isSearching ? ' searched so far' : ''}`;
    const scope = members.some(({ frames }) => frames > 1) ? ', going by one frame of each' : '';
    summary.hidden = findings.length === 0 && !isSearching;
    summary.textContent =
      `Text is found${where()} in ${figure(findings.filter(Boolean).length)} of ${searched}${scope}. ` +
      'Red outlines are text, and green ones known labels.';
  }

  async function searchAll(): Promise<void> {
    const left = new Set(members);
    for (let [next] = left; next && !signal.aborted; [next] = left) {
      const member = shown.find((each) => left.has(each)) ?? next;
      left.delete(member);
      await found.search(member.id, member.frame);
    }
    isSearching = false;
    mark();
  }

  const list = pagedList(pagesOf(members, PAGE_SIZE), (rows) => {
    [shown, markers] = [rows, []];
    const sheet = h('div', { className: 'sheet' }, ...rows.map(cardOf));
    mark();
    return sheet;
  });
  for (const source of [found, mask]) source?.changes.watch(mark);
  list.show().then(searchAll);
  return h('div', {}, summary, list.element);
}
