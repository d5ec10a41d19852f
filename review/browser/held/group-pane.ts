import type { Group, MemberRow, Verdict } from '../../api.ts';
import { ACTIONS, decide } from '../decision-form.ts';
import { type Child, capitalised, countLabel, figure, h, quiet, say } from '../dom.ts';
import { pagedList, pagesOf } from '../paged-list.ts';
import { FoundText } from '../viewer/found-text.ts';
import { Projector } from '../viewer/projector.ts';
import { openViewer, type Viewing } from '../viewer/viewer.ts';
import { GroupMask } from './group-mask.ts';
import { maskBar } from './mask-bar.ts';
import { memberSheet } from './member-sheet.ts';
import { projectionPanel } from './projection-panel.ts';

const ROWS_PER_PAGE = 25;

function heading(group: Group, title: string, subtitle: string, onDecide: (verdict: Verdict) => unknown) {
  const which = group.count === 1 ? '' : ` all ${figure(group.count)}`;
  const buttons = group.verdicts.map((verdict) =>
    h('button', { className: verdict, onclick: () => onDecide(verdict) }, `${ACTIONS[verdict]}${which}…`),
  );
  return h(
    'div',
    { className: 'bar' },
    h('h2', { className: 'state' }, `${title} `, h('small', {}, subtitle)),
    ...buttons,
  );
}

/** Images of one device and layout: their projections, their mask, and each of them. */
function imagesPane(group: Group, title: string, signal: AbortSignal): Child[] {
  const { members } = group;
  const projector = new Projector('source', members, signal);
  const found = new FoundText(signal);
  const mask = group.mask && new GroupMask(group.id, group.mask);
  const viewing: Viewing = { title, place: 'source', images: members, projector, found, mask };

  function onDecide(verdict: Verdict) {
    const propose = (ids: readonly number[], cautions: (string | false | undefined)[] = []) =>
      decide({ verdict, place: 'source', ids, subject: countLabel(ids.length, 'image'), cautions });
    if (verdict === 'rejected')
      return propose(members.map(({ id }) => id)).then((isDecided) => isDecided && mask?.discard());
    // One look settles only the images that were in it.
    const { isDone, seen, status } = projector;
    if (mask?.obstacleToApproval) return say(mask.obstacleToApproval, true);
    if (!isDone) return say('Not every image is in the projections yet. Wait for them, and look again.', true);
    if (seen.length === 0) return say(`There is nothing to approve in the projections: ${status}`, true);
    const unseen = members.length - seen.length;
    const withText = members.filter(({ id, frame }) => found.in(id, frame)?.some(({ isLabel }) => !isLabel)).length;
    const unsearched = members.filter(({ id, frame }) => !found.in(id, frame)).length - unseen;
    return propose(seen, [
      withText > 0 && `Text that is no known label was found in ${countLabel(withText, 'image')}.`,
      unsearched > 0 && `The search for text has not covered ${countLabel(unsearched, 'image')}.`,
      unseen > 0 && `${countLabel(unseen, 'image')} could not be shown, and will stay held.`,
    ]);
  }

  const details = new Set(members.map(({ detail }) => detail.replace(/ of frame [\d,]+/, '')));
  return [
    heading(group, title, group.layout ?? '', onDecide),
    quiet(`${group.reason === 'burned-in-text' ? [...details].slice(0, 3).join('. ') : capitalised(group.meaning)}.`),
    projectionPanel(projector, found, mask, (view) => openViewer({ ...viewing, view })),
    mask && maskBar(mask, members.length),
    memberSheet(members, found, mask, signal, (member) => openViewer({ ...viewing, start: members.indexOf(member) })),
  ];
}

/** Inputs that a look at their pixels cannot settle, or that cannot be shown. */
function listPane(group: Group): Child[] {
  const { members, reason, meaning, remedy, fault, verdicts } = group;
  function rowOf(member: MemberRow) {
    const onclick = () =>
      openViewer({ title: reason, place: 'source', images: members, start: members.indexOf(member) });
    const name = verdicts.length > 0 ? h('button', { className: 'link', onclick }, member.name) : member.name;
    return h('tr', {}, h('td', { className: 'value' }, name), h('td', {}, member.detail));
  }
  const list = pagedList(pagesOf(members, ROWS_PER_PAGE), (rows) => h('table', {}, ...rows.map(rowOf)));
  list.show();
  const onDecide = (verdict: Verdict) =>
    decide({
      ...{ verdict, place: 'source', ids: members.map(({ id }) => id), subject: countLabel(members.length, 'input') },
      cautions: [verdict === 'approved' && 'This page cannot show these pixels. Look at them in another viewer first.'],
    });
  return [
    heading(group, capitalised(meaning), reason, onDecide),
    fault && h('p', { className: 'caution' }, `These cannot be shown. ${fault}`),
    !fault && h('p', {}, h('b', {}, 'What to do: '), remedy),
    list.element,
  ];
}

/** What it has asked the server for ends when `signal` aborts. */
export const groupPane = (group: Group, signal: AbortSignal): HTMLElement =>
  h('article', {}, ...(group.device ? imagesPane(group, group.device, signal) : listPane(group)));
