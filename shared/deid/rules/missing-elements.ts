import { Dataset, Element } from '../../dicom/dataset.ts';
import { impliedVr, isPrivate } from '../../dicom/dictionary.ts';
import type { ElementLocation } from '../profile/decision.ts';
import type { CompiledRule } from './compiled-rule.ts';
import { isExact, matchesPath } from './selector.ts';

/** The tag of a private attribute in its creator's block, which is reserved if there is none. */
function tagInBlock(dataset: Dataset, pattern: number, creator: string): number | undefined {
  const slots = Array.from({ length: 0xf0 }, (_, index) => ((pattern & 0xffff0000) | (0x10 + index)) >>> 0);
  const slot = slots.find((tag) => dataset.text(tag).trim() === creator) ?? slots.find((tag) => !dataset.has(tag));
  if (slot === undefined) return undefined;
  if (!dataset.has(slot)) dataset.set(slot, creator);
  return ((pattern & 0xffff00ff) | ((slot & 0xff) << 8)) >>> 0;
}

/**
 * The source's item with an empty stand-in for each attribute that a `set` rule would create there,
 * and for the sequences on the way to it. The rules then decide on these as on any other.
 */
export function withMissingElements(rules: readonly CompiledRule[], { owner, path }: ElementLocation): Dataset {
  let result = owner;
  const editable = () => {
    if (result === owner)
      result = Object.assign(new Dataset(owner.parent), { elements: [...owner.elements], delimited: owner.delimited });
    return result;
  };
  for (const { source, selector, holds } of rules) {
    if (source.action !== 'set' || source.create === false || !selector.parents.every(isExact)) continue;
    const { parents, target } = selector;
    const inBlock =
      source.creator !== undefined && source.creator !== '*' && target.mask === 0xffff00ff && isPrivate(target.tag);
    if (!(isExact(target) || inBlock) || holds?.(owner) === false) continue;
    const next = parents[path.length];
    if (next && matchesPath({ ...selector, anchored: true }, path, path.length)) {
      if (result.items(next.tag).length === 0) editable().put(Element.sequence(next.tag, [new Dataset()]));
    } else if (parents.length === 0 ? path.length === 0 : matchesPath(selector, path)) {
      const tag = inBlock ? tagInBlock(editable(), target.tag, source.creator) : target.tag;
      if (tag !== undefined && !result.has(tag)) editable().put(new Element(tag, source.vr ?? impliedVr(tag)));
    }
  }
  return result;
}
